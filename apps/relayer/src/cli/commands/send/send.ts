import { sleep } from '@ferry/io/timing'
import type { MessageRecord } from '../../../core/record.ts'
import type { DispatchQuote } from '../../../protocols/hyperlane/contracts.ts'
import { systemClock } from '../../../support/clock.ts'
import { StartError } from '../../../support/exit.ts'
import { errorText } from '../../../support/text.ts'
import { messagesOf } from '../../standalone/locate.ts'
import type { Session } from '../../standalone/session.ts'
import { type Sender, transact } from '../../standalone/transact.ts'

/** Dispatches one message, pays for it, and returns it. Throws a `StartError` that says why it could not. */
export async function dispatch(
  sender: Sender,
  { fee, token, call, payment }: Extract<DispatchQuote, { ok: true }>,
): Promise<MessageRecord> {
  const { chain: origin, from } = sender
  if ((await origin.balance(from)) <= (token ? 0n : fee))
    throw new StartError([
      `${origin.ids.showAccount(from)} cannot pay the fee and the gas. Fund it on ${origin.name}.`,
    ])
  const located = messagesOf(await transact(sender, call, 'dispatch'), origin)
  if (located.status === 'none') throw new StartError([located.why])
  // A hook may send messages of its own, after this one.
  const record = located.records[0] as MessageRecord
  if (!payment) return record
  const { id } = record.message
  try {
    if (!(await transact(sender, await payment(id), 'payment')).success)
      throw new Error('Its transaction failed.')
  } catch (error) {
    throw new StartError([
      `Message ${id} was dispatched, but its gas payment did not go through.`,
      errorText(error),
    ])
  }
  return record
}

/** Whether anyone has delivered the message before the time is up. */
export async function awaitDelivery(
  record: MessageRecord,
  timeoutMs: number,
  session: Session,
): Promise<boolean> {
  const { pollIntervalMs } = session.network.chain(record.message.destinationDomain)
  const protocol = session.protocols.of(record)
  const deadline = systemClock.uptime() + timeoutMs
  while (systemClock.uptime() < deadline) {
    if (await protocol.isDone(record, 'latest').catch(() => false)) return true
    await sleep(pollIntervalMs)
  }
  return false
}
