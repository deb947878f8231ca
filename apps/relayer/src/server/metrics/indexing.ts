import { LRUCache } from 'lru-cache'
import type { IndexedEvent } from '../../core/indexing/indexed-event.ts'
import type { EngineParts } from '../../engine/engine-parts.ts'
import { LEAF_FACT, PAYMENT_FACT } from '../../protocols/hyperlane/facts.ts'
import { HYPERLANE } from '../../protocols/hyperlane/names.ts'
import type { Instruments } from './instruments.ts'

type Parts = Pick<EngineParts, 'config' | 'events' | 'loops'>

const DATA_TYPES = ['dispatched_messages', 'gas_payments', 'merkle_tree_hook'] as const
const TASKS = ['cursor_task', 'tx_id_task']
const REMEMBERED_PAYMENTS = 20_000

function syncMetrics(define: Instruments, { events, config, loops }: Parts): void {
  define.storedGauge(
    {
      name: 'hyperlane_contract_sync_block_height',
      labels: ['chain', 'data_type'],
      help: 'The newest block whose logs are stored.',
    },
    (report, { chains }) => {
      for (const { config: chain, cursor } of chains)
        for (const data_type of DATA_TYPES) if (cursor) report({ chain: chain.name, data_type }, cursor.tip)
    },
  )
  define.gauge(
    {
      name: 'hyperlane_contract_sync_liveness',
      labels: ['chain', 'data_type', 'task'],
      help: 'When the indexer last finished a poll, in Unix seconds. Only the replica that indexes the chain has it.',
    },
    (report) => {
      for (const { name, chain, lastProgressAt } of loops.statuses()) {
        if (name !== 'indexer' || chain === undefined) continue
        for (const data_type of DATA_TYPES)
          for (const task of TASKS) report({ chain, data_type, task }, Math.floor(lastProgressAt / 1_000))
      }
    },
  )

  const stored = define.counter({
    name: 'hyperlane_contract_sync_stored_events',
    labels: ['chain', 'data_type'],
    help: 'Logs that were indexed. A rescan counts them again.',
  })
  // The indexer reads every payment a second time, a few seconds later.
  const payments = new LRUCache<string, true>({ max: REMEMBERED_PAYMENTS })
  const dataTypeOf = (event: IndexedEvent): (typeof DATA_TYPES)[number] | undefined => {
    if (event.kind === 'message')
      return event.message.protocol === HYPERLANE ? 'dispatched_messages' : undefined
    if (event.name.startsWith(LEAF_FACT)) return 'merkle_tree_hook'
    if (!event.name.startsWith(PAYMENT_FACT) || payments.has(event.id + event.name)) return undefined
    payments.set(event.id + event.name, true)
    return 'gas_payments'
  }
  define.zeros(() => {
    for (const { name } of config.chains)
      for (const data_type of DATA_TYPES) stored({ chain: name, data_type }, 0)
  })
  events.on('indexed', (chain, events) => {
    const types = events.map(dataTypeOf)
    for (const data_type of DATA_TYPES)
      stored({ chain, data_type }, types.filter((type) => type === data_type).length)
  })
}

function integrityMetrics(define: Instruments, { events, config }: Parts): void {
  const gaps = define.counter({
    name: 'ferry_index_gaps_total',
    labels: ['chain'],
    help: 'Holes found in nonces or leaves, each a sign that an RPC left out logs.',
  })
  define.zeros(() => {
    for (const { name } of config.chains) gaps({ chain: name }, 0)
  })
  events.on('gap', (chain) => gaps({ chain }, 1))

  const diverged = new Map<string, boolean>()
  events.on('diverged', (chain, contradicts) => diverged.set(chain, contradicts))
  events.on('lease', (chain, role) => role === 'indexer' && diverged.delete(chain))
  define.gauge(
    {
      name: 'ferry_index_diverged',
      labels: ['chain'],
      help: "1 while what is indexed contradicts the contracts' own counts or root.",
    },
    (report) => {
      for (const { name } of config.chains) report({ chain: name }, Number(diverged.get(name) ?? false))
    },
  )

  // Redis counts waits by destination alone, so the origin of a mismatch is remembered here.
  const mismatchedTo = new Map<number, number>()
  events.on('prepared', ({ message }, preparation) => {
    if (preparation.status === 'waiting' && preparation.wait.reason === 'root-mismatch')
      mismatchedTo.set(message.originDomain, message.destinationDomain)
  })
  define.gauge(
    {
      name: 'hyperlane_merkle_root_mismatch',
      labels: ['origin'],
      help: "1 while the stored tree disagrees with the hook, or with a checkpoint that a message's validators signed.",
    },
    (report, snapshot) => {
      const held = snapshot?.counts.filter(({ reason }) => reason === 'root-mismatch')
      for (const { name, domainId } of config.chains) {
        if (held?.every(({ destination }) => destination !== mismatchedTo.get(domainId)))
          mismatchedTo.delete(domainId)
        report({ origin: name }, Number(diverged.get(name) || mismatchedTo.has(domainId)))
      }
    },
  )
}

/** What the indexers have read, and whether it adds up. */
export function indexingMetrics(define: Instruments, parts: Parts): void {
  syncMetrics(define, parts)
  integrityMetrics(define, parts)
}
