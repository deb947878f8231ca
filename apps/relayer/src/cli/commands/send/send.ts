import { setTimeout as delay } from 'node:timers/promises'
import type { Hex } from 'viem'
import type { ChainDriver } from '../../../core/chain-driver.ts'
import type { Call, MessageRecord } from '../../../core/record.ts'
import { StartError } from '../../../support/start-error.ts'
import { messagesOf } from '../../standalone/locate.ts'
import type { Session } from '../../standalone/session.ts'

export interface Dispatch {
  origin: ChainDriver
  from: Hex
  call: Call
  timeoutMs: number
  onSent(hash: Hex): void
}

/** Sends a call that dispatches one message, and returns it. Throws a `StartError` that says why it could not. */
export async function dispatch({ origin, from, call, timeoutMs, onSent }: Dispatch): Promise<MessageRecord> {
  const value = BigInt(call.value ?? 0)

  if ((await origin.balance(from)) <= value)
    throw new StartError([`${from} cannot pay the fee and the gas. Fund it on ${origin.name}.`])
  const estimate = await origin.estimate(call, from)
  if (estimate.status !== 'passes') {
    const why =
      estimate.status === 'reverts' && estimate.data !== '0x'
        ? origin.describeRevert(estimate.data)
        : estimate.detail
    throw new StartError([`The dispatch would revert, so nothing was sent: ${why}.`])
  }
  const sent = await origin.sendOnce({ call, from, quote: estimate.quote, timeoutMs, onSent })
  if (!sent.ok) throw new StartError([`${sent.obstacle.detail} ${sent.obstacle.remedy}`])
  const located = messagesOf(sent.transaction, origin)
  if (located.status === 'none') throw new StartError([located.why])
  // A hook may send messages of its own, after this one.
  return located.records[0] as MessageRecord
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
