import { Counter, collectDefaultMetrics, Gauge, Registry } from 'prom-client'
import type { Context } from '../runtime/context.ts'

/** Subscribes to the engine, and returns what `/metrics` serves. */
export function createMetrics({ store, network, events }: Context): Registry {
  const registry = new Registry()
  const registers = [registry]
  collectDefaultMetrics({ register: registry })

  const processed = new Counter({
    name: 'hyperlane_messages_processed_count',
    help: 'Messages whose delivery is final, whoever delivered them.',
    labelNames: ['origin', 'remote'],
    registers,
  })
  store.onChange(({ state, record: { message, progress } }) => {
    if (state === 'final' && !progress.counted)
      processed.inc({
        origin: network.nameOf(message.originDomain),
        remote: network.nameOf(message.destinationDomain),
      })
  })

  const reorgs = new Counter({
    name: 'ferry_reorgs_total',
    help: 'Reorgs that undid indexed logs (origin) or a delivery (destination).',
    labelNames: ['chain', 'side'],
    registers,
  })
  events.on('reorg', (chain, side) => reorgs.inc({ chain, side }))

  const reorgFlag = new Gauge({
    name: 'ferry_validator_reorg_flag',
    help: '1 while a validator reports a reorg.',
    labelNames: ['origin', 'validator'],
    registers,
  })
  events.on('validatorReorgFlag', (origin, validator, flagged) =>
    reorgFlag.set({ origin, validator }, Number(flagged)),
  )
  return registry
}
