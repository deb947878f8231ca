import pLimit from 'p-limit'
import type { Change, MessageRecord } from '../../core/record.ts'
import { estimateRefused } from '../../core/sending/send-waits.ts'
import { errorText } from '../../support/text.ts'
import type { SubmitPorts } from '../submit/ports.ts'

const READY_PER_PASS = 128
const AT_ONCE = 16
const IDLE_MS = 1_000

async function simulate(
  record: MessageRecord,
  { chain, gate, screen, transitions }: SubmitPorts,
): Promise<Change> {
  const { call, hold } = record.progress
  if (!call) return transitions.pending(record, 'submitter')
  const ruledOut = hold ? transitions.parked(record, hold) : screen(record)
  if (ruledOut) return ruledOut
  const { estimate, block } = await chain.tx.simulate(call, call.from, record.message.recipient)
  const decision = await gate.decide(record, estimate, block)
  // The gate lets nothing through in a dry run. A message that is already delivered is for a worker to confirm.
  return decision.status === 'waiting'
    ? transitions.waiting(record, decision.wait)
    : transitions.pending(record, 'submitter')
}

/** Takes the place of the submitter's pass in a dry run: it simulates each ready call, and signs nothing. Returns how long to pause. */
export async function simulateReady(ports: SubmitPorts): Promise<number> {
  const { chain, clock, messages, transactions, transitions } = ports
  await transactions.publishStatus({ updatedAt: clock.now(), lanes: [], gasPrice: undefined })
  const ready = await messages.ready(chain.config.domainId, READY_PER_PASS)
  if (ready.length === 0) return IDLE_MS
  await chain.tx.market(0)
  await pLimit(AT_ONCE).map(ready, async (record) => {
    const change = await simulate(record, ports).catch((error: unknown) =>
      transitions.waiting(record, estimateRefused(errorText(error), clock.now() - record.seenAt)),
    )
    await messages.write([change])
  })
  return 0
}
