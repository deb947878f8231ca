import { collectDefaultMetrics, type Registry } from 'prom-client'
import type { EngineParts } from '../../engine/engine-parts.ts'
import { backlogMetrics } from './backlog.ts'
import { chainMetrics } from './chains.ts'
import { cursorMetrics } from './cursors.ts'
import { deliveryMetrics } from './deliveries.ts'
import { gasMetrics } from './gas.ts'
import { indexingMetrics } from './indexing.ts'
import { Instruments } from './instruments.ts'
import { onIsmBuild } from './ism-builds.ts'
import { BoundedLabels } from './labels.ts'
import { metadataMetrics } from './metadata.ts'
import { replicaMetrics } from './replicas.ts'
import { rpcMetrics } from './rpc.ts'
import { snapshotReader } from './snapshot.ts'
import { transactionMetrics } from './transactions.ts'
import { validatorMetrics } from './validators.ts'

/** Subscribes to the engine, and returns what `/metrics` serves. */
export function createMetrics(context: EngineParts): Registry {
  const define = new Instruments(snapshotReader(context))
  const bounded = new BoundedLabels(context.network)
  backlogMetrics(define, context, bounded)
  deliveryMetrics(define, context, bounded)
  gasMetrics(define, context)
  transactionMetrics(define, context)
  onIsmBuild(context, bounded, [metadataMetrics(define), validatorMetrics(define, context)])
  chainMetrics(define, context)
  indexingMetrics(define, context)
  cursorMetrics(define, context)
  rpcMetrics(define, context)
  replicaMetrics(define, context)
  collectDefaultMetrics({ register: define.registry })
  return define.registry
}
