import { setTimeout as delay } from 'node:timers/promises'
import type { Hex } from 'viem'
import type { ChainDriver } from '../../../core/chain-driver.ts'
import type { MinedTransaction } from '../../../core/chain-history.ts'
import type { Call, MessageRecord } from '../../../core/record.ts'
import type { DispatchQuote } from '../../../protocols/hyperlane/contracts.ts'
import { StartError } from '../../../support/start-error.ts'
import { errorText } from '../../../support/text.ts'
import { messagesOf } from '../../standalone/locate.ts'
import type { Session } from '../../standalone/session.ts'

export interface Sender {
  origin: ChainDriver
  from: Hex
  timeoutMs: number
  onSent(hash: Hex): void
}

/** `what` names the call in errors. */
async function send(
  { origin, from, timeoutMs, onSent }: Sender,
  call: Call,
  what: string,
): Promise<MinedTransaction> {
  const estimate = await origin.estimate(call, from)
  if (estimate.status !== 'passes') {
    const why =
      estimate.status === 'reverts' && estimate.data !== '0x'
        ? origin.describeRevert(estimate.data)
        : estimate.detail
    throw new StartError([`The ${what} would revert, so nothing was sent: ${why}.`])
  }
  const sent = await origin.sendOnce({ call, from, quote: estimate.quote, timeoutMs, onSent })
  if (!sent.ok) throw new StartError([`${sent.obstacle.detail} ${sent.obstacle.remedy}`])
  return sent.transaction
}

/** Dispatches one message, pays for it, and returns it. Throws a `StartError` that says why it could not. */
export async function dispatch(
  sender: Sender,
  { fee, call, payment }: Extract<DispatchQuote, { ok: true }>,
): Promise<MessageRecord> {
  const { origin, from } = sender
  if ((await origin.balance(from)) <= fee)
    throw new StartError([
      `${origin.ids.showAccount(from)} cannot pay the fee and the gas. Fund it on ${origin.name}.`,
    ])
  const located = messagesOf(await send(sender, call, 'dispatch'), origin)
  if (located.status === 'none') throw new StartError([located.why])
  // A hook may send messages of its own, after this one.
  const record = located.records[0] as MessageRecord
  if (!payment) return record
  const { id } = record.message
  try {
    if (!(await send(sender, await payment(id), 'payment')).success)
      throw new Error('Its transaction failed.')
  } catch (error) {
    throw new StartError([
      `Message ${id} was dispatched, but its gas payment did not go through.`,
      errorText(error),
    ])
  }
  return record
}

/** Returns once anyone has delivered the message, or the time is up. */
export async function awaitDelivery(
  record: MessageRecord,
  timeoutMs: number,
  session: Session,
): Promise<void> {
  const { pollIntervalMs } = session.network.chain(record.message.destinationDomain)
  const protocol = session.protocols.of(record)
  const deadline = Date.now() + timeoutMs
  while (Date.now() < deadline && !(await protocol.isDone(record, 'latest').catch(() => false)))
    await delay(pollIntervalMs)
}
