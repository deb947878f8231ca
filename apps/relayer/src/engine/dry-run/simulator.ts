import { WakeableSleep } from '@ferry/ism/timing'
import pLimit from 'p-limit'
import type { ChainDriver, SubmitterPorts } from '../../core/chain-driver.ts'
import type { Change, MessageRecord } from '../../core/record.ts'

const READY_PER_PASS = 128
const AT_ONCE = 16
const IDLE_MS = 1_000

async function simulate(
  record: MessageRecord,
  chain: ChainDriver,
  { gate, screen, transitions }: SubmitterPorts,
): Promise<Change> {
  const { call, hold } = record.progress
  if (!call) return transitions.pending(record, 'submitter')
  const ruledOut = hold ? transitions.parked(record, hold) : screen(record)
  if (ruledOut) return ruledOut
  const decision = await gate.decide(record, await chain.estimate(call, call.from), 'latest')
  // The gate lets nothing through in a dry run. A message that is already delivered is for a worker to confirm.
  return decision.status === 'waiting'
    ? transitions.waiting(record, decision.wait)
    : transitions.pending(record, 'submitter')
}

/** Returns how long to pause. */
async function simulateReady(chain: ChainDriver, ports: SubmitterPorts): Promise<number> {
  await ports.transactions.publishStatus({ updatedAt: Date.now(), lanes: [], gasPrice: undefined })
  const ready = await ports.messages.ready(chain.config.domainId, READY_PER_PASS)
  await pLimit(AT_ONCE).map(ready, async (record) =>
    ports.messages.write([await simulate(record, chain, ports)]),
  )
  return ready.length > 0 ? 0 : IDLE_MS
}

/** Takes the submitter's place in a dry run, on any kind of chain: it simulates each ready call, and signs nothing. */
export function runSimulator(chain: ChainDriver, ports: SubmitterPorts, signal: AbortSignal): Promise<void> {
  const pause = new WakeableSleep()
  ports.onReady(pause.wake)
  return ports.loops.run({
    name: 'submitter',
    chain: chain.name,
    signal,
    pause,
    step: () => simulateReady(chain, ports),
  })
}
