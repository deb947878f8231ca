import { collectDefaultMetrics, type Metric, Registry } from 'prom-client'
import type { EngineParts } from '../../engine/engine-parts.ts'
import { backlogMetrics } from './backlog.ts'
import { chainConfigMetrics } from './chain-config.ts'
import { chainMetrics } from './chains.ts'
import { cursorMetrics } from './cursors.ts'
import { deliveryMetrics } from './deliveries.ts'
import { gasMetrics } from './gas.ts'
import { indexingMetrics } from './indexing.ts'
import { Instruments } from './instruments.ts'
import { metadataMetrics, onIsmBuild } from './ism-builds.ts'
import { BoundedLabels } from './labels.ts'
import { replicaMetrics } from './replicas.ts'
import { rpcMetrics } from './rpc.ts'
import { snapshotReader } from './snapshot.ts'
import { transactionMetrics } from './transactions.ts'
import { validatorMetrics } from './validators.ts'
import { webhookMetrics } from './webhooks.ts'

type Parts = Pick<EngineParts, 'replica' | 'config' | 'events' | 'loops' | 'store' | 'network' | 'protocols'>

let ofProcess: Registry | undefined

/** Nothing can stop their timers, so all registries of a process share them. */
function addProcessMetrics(registry: Registry): void {
  if (!ofProcess) {
    ofProcess = new Registry()
    collectDefaultMetrics({ register: ofProcess })
  }
  for (const { name } of ofProcess.getMetricsAsArray())
    registry.registerMetric(ofProcess.getSingleMetric(name) as Metric)
}

/** Subscribes to the engine, and returns what `/metrics` serves. */
export function createMetrics(parts: Parts): Registry {
  const define = new Instruments(snapshotReader(parts))
  const bounded = new BoundedLabels(parts.network)
  backlogMetrics(define, parts, bounded)
  deliveryMetrics(define, parts, bounded)
  gasMetrics(define, parts)
  transactionMetrics(define, parts)
  onIsmBuild(parts, bounded, [metadataMetrics(define), validatorMetrics(define, parts)])
  chainMetrics(define, parts)
  chainConfigMetrics(define, parts.config)
  indexingMetrics(define, parts)
  cursorMetrics(define, parts)
  rpcMetrics(define, parts)
  replicaMetrics(define, parts)
  webhookMetrics(define, parts)
  addProcessMetrics(define.registry)
  parts.events.on('reloaded', (removed) =>
    define.followChains(
      parts.config.chains.map(({ name }) => name),
      removed,
    ),
  )
  return define.registry
}
