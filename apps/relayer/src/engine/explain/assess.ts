import type { IsmNode } from '@ferry/ism'
import type { Address } from 'viem'
import type { Config } from '../../config/types.ts'
import type { Controls } from '../../core/controls.ts'
import type { Network } from '../../core/network.ts'
import type { PrepareMode, Protocols } from '../../core/protocol.ts'
import type { Call, MessageRecord, Obstacle, Wait } from '../../core/record.ts'
import { createSendGate } from '../submit/send-gate.ts'

/** What it takes to ask the chains about a message, with or without a store. */
export interface Inquiry {
  config: Config
  network: Network
  protocols: Protocols
  controls(): Controls
}

/** How an attempt would end now. `gas` is the estimate of the call alone. */
export type Assessment = {
  tree?: IsmNode
  gas?: number
} /** `needs` is the balance that its transaction takes. */ & (
  | { status: 'ready'; call: Call; needs: bigint }
  | { status: 'waiting'; wait: Wait }
  | { status: 'skipped'; obstacle: Obstacle }
  | { status: 'done' }
)

/** Takes a message through the prepare stage's and the submitter's checks, and sends nothing. */
export async function assess(
  record: MessageRecord,
  inquiry: Inquiry,
  mode: PrepareMode,
  sender: Address | undefined = inquiry.network.signers(record.message.destinationDomain)[0]?.address,
): Promise<Assessment> {
  const preparation = await inquiry.protocols.of(record).prepare(record, mode)
  if (preparation.status === 'done' || preparation.status === 'skipped') return preparation
  const { call, tree } = preparation
  const held = preparation.status === 'waiting' ? preparation.wait : undefined
  if (!call) return preparation as Assessment

  const { tx } = inquiry.network.chain(record.message.destinationDomain)
  await tx.market(0)
  const { estimate, plan, block } = await tx.simulate(call, call.from ?? sender, record.message.recipient)
  const prepared = { ...record, progress: { ...record.progress, call } }
  const decision = await createSendGate(inquiry).decide(prepared, estimate, block)
  if (decision.status === 'done') return { status: 'done', tree }
  const gas = decision.quote?.gas
  if (held) {
    const revert = decision.status === 'waiting' ? decision.wait.revert : undefined
    return { status: 'waiting', wait: revert === undefined ? held : { ...held, revert }, tree, gas }
  }
  return decision.status === 'waiting'
    ? { status: 'waiting', wait: decision.wait, tree, gas }
    : { status: 'ready', call, needs: decision.quote.maxCost + (plan?.keeps ?? 0n), tree, gas }
}
