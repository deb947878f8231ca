import type { TransactionEvent } from '../../core/events.ts'
import type { Slot } from '../../core/record.ts'
import { type LaneStatus, STALL_REASONS } from '../../core/stores.ts'
import type { EngineParts } from '../../engine/engine-parts.ts'
import { sum } from '../../support/numbers.ts'
import type { Instruments } from './instruments.ts'
import type { StoredChain } from './snapshot.ts'

type Parts = Pick<EngineParts, 'config' | 'events' | 'store' | 'network'>

const BROADCASTS: readonly TransactionEvent[] = ['sent', 'resent', 'repriced', 'rebuilt', 'no-op']
const OUTCOMES: readonly TransactionEvent[] = ['mined', 'reverted', 'displaced', 'final']
/** The Rust relayer's tasks, and the two stages that Ferry has always reported as a whole. */
const LANDER_STAGES = [
  'BuildingStage',
  'InclusionStage',
  'InclusionStage::receive_txs',
  'InclusionStage::receive_reprocess_txs',
  'InclusionStage::process_txs',
  'FinalityStage',
  'FinalityStage::receive_txs',
  'FinalityStage::process_txs',
  'PayloadDbLoader',
  'TransactionDbLoader',
]

/** The Rust relayer cuts an EVM address short in its `signer` label. */
const shortSigner = (shown: string): string | undefined =>
  /^0x[0-9a-f]{40}$/.test(shown) ? `${shown.slice(0, 6)}…${shown.slice(-4)}` : undefined

/** The highest nonce up to which nothing is left open; `undefined` before the first. */
export function finalizedNonce(
  { signer, minedNonce }: LaneStatus,
  slots: readonly Slot[],
): number | undefined {
  const open = slots.filter((slot) => slot.signer === signer)
  const count = open.reduce((lowest, { nonce }) => Math.min(lowest, nonce), minedNonce ?? 0)
  return count > 0 ? count - 1 : undefined
}

const unmined = ({ submitter }: StoredChain): number =>
  sum(submitter?.lanes.map(({ inFlight }) => inFlight) ?? [])

function transactionCounters(define: Instruments, { events, store, config, network }: Parts): void {
  const transactions = define.counter({
    name: 'ferry_transactions_total',
    labels: ['chain', 'event'],
    help: 'Broadcasts (sent, resent, repriced, rebuilt, no-op) and their outcomes (mined, reverted, displaced, final).',
  })
  const submissions = define.counter({
    name: 'hyperlane_lander_transaction_submissions',
    labels: ['destination'],
    help: 'Broadcasts, repeats and replacements included.',
  })
  const finalized = define.counter({
    name: 'hyperlane_lander_finalized_transactions',
    labels: ['destination'],
    help: 'Transactions that became final.',
  })
  const dropped = define.counter({
    name: 'hyperlane_lander_dropped_transactions',
    labels: ['destination', 'reason'],
    help: 'Transactions whose nonce another transaction took (DroppedByChain).',
  })
  const droppedPayloads = define.counter({
    name: 'hyperlane_lander_dropped_payloads',
    labels: ['destination', 'reason'],
    help: 'Ready calls that failed in simulation (FailedSimulation) or on chain (Reverted).',
  })

  const count = (destination: string, event: TransactionEvent, amount: number): void => {
    transactions({ chain: destination, event }, amount)
    if (BROADCASTS.includes(event)) submissions({ destination }, amount)
    if (event === 'final') finalized({ destination }, amount)
    if (event === 'displaced') dropped({ destination, reason: 'DroppedByChain' }, amount)
  }
  define.zeros(() => {
    for (const { name } of config.chains) {
      for (const event of [...BROADCASTS, ...OUTCOMES]) count(name, event, 0)
      for (const reason of ['FailedSimulation', 'Reverted']) droppedPayloads({ destination: name, reason }, 0)
    }
  })
  events.on('transaction', (chain, event) => count(chain, event, 1))

  store.onChange(({ record, state, reason, progress }) => {
    if (state !== 'waiting') return
    const cause =
      reason === 'transaction-failed'
        ? 'Reverted'
        : record.state === 'ready' && progress.retries > record.progress.retries && 'FailedSimulation'
    if (cause)
      droppedPayloads({ destination: network.nameOf(record.message.destinationDomain), reason: cause }, 1)
  })
}

function poolGauges(define: Instruments): void {
  const perDestination = (name: string, help: string, size: Parameters<Instruments['chainGauge']>[1]): void =>
    define.chainGauge({ name, label: 'destination', help }, size)
  perDestination(
    'hyperlane_lander_building_stage_queue_length',
    'Ready calls that are in no transaction yet.',
    ({ config }, { counts }) =>
      sum(
        counts.map(({ destination, state, count }) =>
          destination === config.domainId && state === 'ready' ? count : 0,
        ),
      ),
  )
  perDestination('hyperlane_lander_inclusion_stage_pool_length', 'Transactions that are not mined.', unmined)
  perDestination(
    'hyperlane_lander_finality_stage_pool_length',
    'Transactions that are mined and not final.',
    // The submitter's status may be a second older than its transactions.
    (chain) => Math.max(0, chain.slots.length - unmined(chain)),
  )

  define.storedGauge(
    {
      name: 'hyperlane_lander_task_liveness',
      labels: ['destination', 'stage'],
      help: "When the chain's submitter last reported, in Unix seconds.",
    },
    (report, { chains }) => {
      for (const { config, submitter } of chains)
        for (const stage of LANDER_STAGES)
          if (submitter) report({ destination: config.name, stage }, Math.floor(submitter.updatedAt / 1_000))
    },
  )
}

function laneGauges(define: Instruments, { events }: Parts): void {
  const perLane = (
    name: string,
    help: string,
    read: (lane: LaneStatus, chain: StoredChain) => number | undefined,
  ): void =>
    define.storedGauge({ name, labels: ['destination', 'signer'], help }, (report, { chains }) => {
      for (const chain of chains)
        for (const lane of chain.submitter?.lanes ?? []) {
          const destination = chain.config.name
          const signer = chain.ids.showAccount(lane.signer.toLowerCase() as LaneStatus['signer'])
          const value = read(lane, chain)
          if (value !== undefined) report({ destination, signer }, value)
          const short = name.startsWith('hyperlane_') && shortSigner(signer)
          // As in the Rust relayer, this series starts at 0.
          if (short) report({ destination, signer: short }, value ?? 0)
        }
    })
  perLane(
    'hyperlane_lander_upper_nonce',
    'The next nonce that the signer will use.',
    ({ nextNonce }) => nextNonce,
  )
  perLane('hyperlane_lander_finalized_nonce', "The signer's highest final nonce.", (lane, { slots }) =>
    finalizedNonce(lane, slots),
  )

  const displaced = new Map<string, number>()
  events.on('transaction', (chain, event, _cost, signer) => {
    const key = `${chain} ${signer}`
    if (event === 'displaced') displaced.set(key, (displaced.get(key) ?? 0) + 1)
  })
  perLane(
    'hyperlane_lander_mismatched_nonce',
    'How often this replica has seen another transaction take a nonce that it had stored for the signer.',
    ({ signer }, { config, submitter }) =>
      submitter?.transactionsExpire ? undefined : (displaced.get(`${config.name} ${signer}`) ?? 0),
  )
  perLane(
    'ferry_signer_blocked',
    '1 while the signer cannot send: it lacks funds, or the RPC refuses its transaction.',
    ({ problem }) => Number(problem !== undefined),
  )
}

function stallGauge(define: Instruments): void {
  define.storedGauge(
    {
      name: 'ferry_destination_stalled',
      labels: ['destination', 'reason'],
      help: `1 while ready messages make no progress, by cause: ${STALL_REASONS.join(', ')}.`,
    },
    (report, { chains }) => {
      for (const { config, submitter } of chains)
        for (const reason of STALL_REASONS)
          report({ destination: config.name, reason }, Number(submitter?.stall?.reason === reason))
    },
  )
}

/** Transactions and nonces. The Rust relayer calls this part the lander. */
export function transactionMetrics(define: Instruments, parts: Parts): void {
  transactionCounters(define, parts)
  poolGauges(define)
  laneGauges(define, parts)
  stallGauge(define)
}
