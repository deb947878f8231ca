import { setTimeout as delay } from 'node:timers/promises'
import type { Hex } from 'viem'
import type { Chain } from '../../../chains/evm/chain.ts'
import { describeRevert } from '../../../chains/evm/revert.ts'
import type { Signer } from '../../../chains/evm/signers/signer.ts'
import { transact } from '../../../chains/evm/submitter/send-once.ts'
import type { Call, MessageRecord } from '../../../core/record.ts'
import { StartError } from '../../../support/start-error.ts'
import { messagesOf } from '../../standalone/locate.ts'
import type { Session } from '../../standalone/session.ts'

export interface Dispatch {
  origin: Chain
  signer: Signer
  call: Call
  timeoutMs: number
  onSent(hash: Hex): void
}

/** Sends a call that dispatches one message, and returns it. Throws a `StartError` that says why it could not. */
export async function dispatch(
  { origin, signer, call, timeoutMs, onSent }: Dispatch,
  session: Session,
): Promise<MessageRecord> {
  const value = BigInt(call.value ?? 0)
  const from = signer.address
  if ((await origin.balance(from)) <= value)
    throw new StartError([`${from} cannot pay the fee and the gas. Fund it on ${origin.name}.`])
  const estimate = await origin.estimateGas({ to: call.to, data: call.data, from, value }, undefined)
  if (!estimate.success) {
    const why = estimate.data === '0x' ? estimate.detail : describeRevert(estimate.data)
    throw new StartError([`The dispatch would revert, so nothing was sent: ${why}.`])
  }
  const sent = await transact(origin, signer, { call, estimate: estimate.gas, timeoutMs }, onSent)
  if (!sent.ok) throw new StartError([`${sent.obstacle.detail} ${sent.obstacle.remedy}`])
  const located = messagesOf(sent.receipt, origin, session)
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
