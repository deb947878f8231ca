import type { Hex } from '@ferry/codec'
import { sleep } from '@ferry/io/timing'
import type { ChainDriver } from '../../core/chain-driver.ts'
import type { MinedTransaction } from '../../core/chain-history.ts'
import type { Call } from '../../core/record.ts'
import type { Estimate } from '../../core/sending/send-gate.ts'
import { sendCall } from '../../engine/submit/send-once.ts'
import { StartError } from '../../support/exit.ts'
import type { Logger } from '../../support/log.ts'

const READ_TRIES = 20

export interface Sender {
  log: Logger
  chain: ChainDriver
  from: Hex
  timeoutMs: number
  /** The most that the transaction may cost, however it is repriced. */
  maxCost?: bigint
  onSent(hash: Hex): void
}

export async function simulate(chain: ChainDriver, call: Call, from: Hex | undefined): Promise<Estimate> {
  await chain.tx.market(0)
  return (await chain.tx.simulate(call, from)).estimate
}

export const revertReason = (
  { tx }: ChainDriver,
  estimate: Extract<Estimate, { status: 'reverts' | 'refused' }>,
): string =>
  'data' in estimate && estimate.data !== '0x' ? tx.describeRevert(estimate.data) : estimate.detail

/** Sends a command's own call, and waits for its block. `what` names it in the `StartError` that says why it could not. */
export async function transact(
  { from, ...order }: Sender,
  call: Call,
  what: string,
): Promise<MinedTransaction & { cost: bigint; estimated: boolean }> {
  const { chain } = order
  const estimate = await simulate(chain, call, from)
  if (estimate.status === 'reverts' || estimate.status === 'refused')
    throw new StartError([`The ${what} would revert, so nothing was sent: ${revertReason(chain, estimate)}.`])
  const sent = await sendCall({ ...call, from }, order)
  if ('obstacle' in sent) throw new StartError([`${sent.obstacle.detail} ${sent.obstacle.remedy}`])
  // An endpoint may have said that it is mined a moment before another can show it.
  for (let tries = 0; sent.status === 'mined' && tries < READ_TRIES; tries++) {
    const mined = await chain.history.transaction(sent.hash).catch(() => undefined)
    if (mined) return { ...mined, cost: sent.cost, estimated: sent.estimated }
    await sleep(chain.pollIntervalMs)
  }
  throw new StartError([
    `The ${what} was mined, and the RPC will not show it. Look it up before you send another.`,
  ])
}
