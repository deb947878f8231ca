import { setTimeout as delay } from 'node:timers/promises'
import type { Hex } from 'viem'
import type { ChainDriver } from '../../../core/chain-driver.ts'
import type { MinedTransaction } from '../../../core/chain-history.ts'
import type { Call, MessageRecord } from '../../../core/record.ts'
import { sendCall } from '../../../engine/submit/send-once.ts'
import type { DispatchQuote } from '../../../protocols/hyperlane/contracts.ts'
import { systemClock } from '../../../support/clock.ts'
import { StartError } from '../../../support/exit.ts'
import type { Logger } from '../../../support/log.ts'
import { errorText } from '../../../support/text.ts'
import { messagesOf } from '../../standalone/locate.ts'
import type { Session } from '../../standalone/session.ts'

const READ_TRIES = 20

export interface Sender {
  log: Logger
  origin: ChainDriver
  from: Hex
  timeoutMs: number
  onSent(hash: Hex): void
}

/** `what` names the call in errors. */
async function send({ origin, from, ...order }: Sender, call: Call, what: string): Promise<MinedTransaction> {
  await origin.tx.market(0)
  const { estimate } = await origin.tx.simulate(call, from)
  if (estimate.status === 'reverts' || estimate.status === 'refused') {
    const why =
      'data' in estimate && estimate.data !== '0x' ? origin.tx.describeRevert(estimate.data) : estimate.detail
    throw new StartError([`The ${what} would revert, so nothing was sent: ${why}.`])
  }
  const sent = await sendCall({ ...call, from }, { ...order, chain: origin })
  if ('obstacle' in sent) throw new StartError([`${sent.obstacle.detail} ${sent.obstacle.remedy}`])
  // An endpoint may have said that it is mined a moment before another can show it.
  for (let tries = 0; sent.status === 'mined' && tries < READ_TRIES; tries++) {
    const mined = await origin.history.transaction(sent.hash).catch(() => undefined)
    if (mined) return mined
    await delay(origin.pollIntervalMs)
  }
  throw new StartError([
    `The ${what} was mined, and the RPC will not show it. Look it up before you send another.`,
  ])
}

/** Dispatches one message, pays for it, and returns it. Throws a `StartError` that says why it could not. */
export async function dispatch(
  sender: Sender,
  { fee, token, call, payment }: Extract<DispatchQuote, { ok: true }>,
): Promise<MessageRecord> {
  const { origin, from } = sender
  if ((await origin.balance(from)) <= (token ? 0n : fee))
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
    await delay(pollIntervalMs)
  }
  return false
}
