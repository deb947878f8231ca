import { STATES } from '../../core/record.ts'
import type { EngineParts } from '../../engine/engine-parts.ts'
import { systemClock } from '../../support/clock.ts'
import { groupBy } from '../../support/collections.ts'
import type { Instruments } from './instruments.ts'
import type { BoundedLabels } from './labels.ts'
import { queuePlace } from './rust-queues.ts'
import type { Snapshot } from './snapshot.ts'

type Parts = Pick<EngineParts, 'store'>

/** Adds a zero for each chain and state, so that an empty queue reads as 0 and not as no data. */
function withZeros({ counts, chains }: Snapshot): Snapshot['counts'] {
  const zeros = chains.flatMap(({ config }) =>
    STATES.map((state) => ({
      destination: config.domainId,
      state,
      reason: undefined,
      app: 'Unknown',
      count: 0,
    })),
  )
  return [...counts, ...zeros]
}

/** How many messages are where, and for how long. */
export function backlogMetrics(define: Instruments, { store }: Parts, bounded: BoundedLabels): void {
  define.storedGauge(
    {
      name: 'hyperlane_submitter_queue_length',
      labels: ['remote', 'queue_name', 'operation_status', 'app_context'],
      help: 'Messages on their way, in the queues of the Rust relayer.',
    },
    (report, snapshot) => {
      for (const { destination, state, reason, app, count } of withZeros(snapshot)) {
        const place = queuePlace(state, reason)
        if (!place) continue
        const remote = bounded.chain(destination)
        report({ remote, queue_name: place.queue, operation_status: place.status, app_context: app }, count)
      }
    },
  )

  define.storedGauge(
    {
      name: 'ferry_messages',
      labels: ['destination', 'state', 'reason', 'app_context'],
      help: 'Stored messages. Final and skipped ones leave when they are pruned.',
    },
    (report, snapshot) => {
      for (const { destination, state, reason, app, count } of withZeros(snapshot))
        report(
          {
            destination: bounded.chain(destination),
            state,
            reason: bounded.reason(reason),
            app_context: app,
          },
          count,
        )
    },
  )

  define.storedGauge(
    {
      name: 'ferry_oldest_waiting_seconds',
      labels: ['destination', 'reason'],
      help: 'Time since the oldest message that now waits for this reason was indexed.',
    },
    (report, { oldest }) => {
      for (const [destination, waits] of groupBy(oldest, (wait) => bounded.chain(wait.destination)))
        for (const [reason, alike] of groupBy(waits, (wait) => bounded.reason(wait.reason))) {
          const seenAt = alike.reduce((first, wait) => Math.min(first, wait.seenAt), systemClock.now())
          report({ destination, reason }, (systemClock.now() - seenAt) / 1_000)
        }
    },
  )

  define.chainGauge(
    { name: 'ferry_chain_paused', help: '1 while an operator has paused the chain.' },
    ({ config }) => Number(store.controls.current.paused.includes(config.domainId)),
  )
}
