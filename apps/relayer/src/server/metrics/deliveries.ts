import { OUTCOMES } from '../../core/dry-run.ts'
import type { Change, TimelineEntry } from '../../core/record.ts'
import { isFirstFinal } from '../../core/sending/costs.ts'
import type { EngineParts } from '../../engine/engine-parts.ts'
import type { Instruments } from './instruments.ts'
import type { BoundedLabels } from './labels.ts'

export const STAGES = ['prepare', 'queue', 'inclusion', 'total', 'finality'] as const
export type StageSeconds = [stage: (typeof STAGES)[number], seconds: number]

/** Replicas' clocks differ a little, so a short stage can seem to end before it began. */
const between = (from: number, to: number): number => Math.max(0, to - from) / 1_000

/** The stages that the last entry of a timeline has ended. A delivery that repeats one a reorg undid ends none. */
function endedStages(timeline: readonly TimelineEntry[], seenAt: number): StageSeconds[] {
  const [before, last] = [timeline.at(-2), timeline.at(-1)]
  if (last?.state === 'final' && before) return [['finality', between(before.at, last.at)]]
  if (!last || timeline.find(({ state }) => state === 'delivered') !== last) return []
  const ready = timeline.at(-3)
  if (ready?.state !== 'ready' || before?.state !== 'submitted') return []
  return [
    ['prepare', between(seenAt, ready.at)],
    ['queue', between(ready.at, before.at)],
    ['inclusion', between(before.at, last.at)],
    ['total', between(seenAt, last.at)],
  ]
}

type Parts = Pick<EngineParts, 'config' | 'store'>

const LATENCY_BUCKETS = [0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 120, 300, 900, 1_800, 3_600, 21_600]
const PHASES = ['prepared', 'submitted', 'confirmed', 'failed', 'dropped'] as const

function phaseOf(change: Change): (typeof PHASES)[number] | undefined {
  const { state, record } = change
  if (state === 'ready') return record.state === 'pending' ? 'prepared' : undefined
  if (state === 'submitted') return record.state === 'ready' ? 'submitted' : undefined
  if (state === 'waiting') return 'failed'
  // A wake judges a skipped or parked message again, which does not drop it again.
  if (state === 'skipped' || state === 'parked')
    return record.progress.timeline.at(-1)?.state === state ? undefined : 'dropped'
  return isFirstFinal(change) ? 'confirmed' : undefined
}

/** What has happened to messages, and how long it took. */
export function deliveryMetrics(define: Instruments, { store, config }: Parts, bounded: BoundedLabels): void {
  const processed = define.counter({
    name: 'hyperlane_messages_processed_count',
    labels: ['origin', 'remote'],
    help: 'Messages whose delivery is final, whoever delivered them.',
  })
  const operations = define.counter({
    name: 'hyperlane_operations_processed_count',
    labels: ['app_context', 'chain', 'phase'],
    help: 'Steps of messages to this chain. Every wait counts as failed, and a skipped or parked message as dropped.',
  })
  const transitions = define.counter({
    name: 'ferry_transitions_total',
    labels: ['protocol', 'destination', 'state', 'reason'],
    help: 'Moves of messages into a state. Wakes, which only make a message pending, are left out.',
  })
  const latency = define.histogram(
    {
      name: 'ferry_delivery_seconds',
      labels: ['protocol', 'destination', 'stage'],
      help: "Time that Ferry's own deliveries spent in each stage.",
    },
    LATENCY_BUCKETS,
  )

  define.storedGauge(
    {
      name: 'ferry_dry_run_deliveries',
      labels: ['destination', 'outcome'],
      help: "In a dry run, others' deliveries by how Ferry would have done: `first`, `later`, `missed` or `unknown`.",
    },
    (report, { comparisons }) => {
      for (const { name: destination, domainId } of comparisons ? config.chains : [])
        for (const outcome of OUTCOMES)
          report({ destination, outcome }, Number(comparisons?.get(domainId)?.[outcome] ?? 0n))
    },
  )

  define.zeros(() => {
    for (const { name: chain } of config.chains) {
      for (const phase of PHASES) operations({ app_context: 'Unknown', chain, phase }, 0)
      for (const { name: origin } of config.chains) processed({ origin, remote: chain }, 0)
    }
  })

  store.onChange((change) => {
    const { state, reason, progress, record } = change
    const { protocol, originDomain, destinationDomain } = record.message
    const destination = bounded.chain(destinationDomain)
    if (state !== 'pending') transitions({ protocol, destination, state, reason: bounded.reason(reason) }, 1)
    const phase = phaseOf(change)
    if (phase) operations({ app_context: record.app, chain: destination, phase }, 1)
    if (phase === 'confirmed') processed({ origin: bounded.chain(originDomain), remote: destination }, 1)
    if (progress.delivery?.by === 'ferry' && !record.progress.counted)
      for (const [stage, seconds] of endedStages(progress.timeline, record.seenAt))
        latency({ protocol, destination, stage }, seconds)
  })
}
