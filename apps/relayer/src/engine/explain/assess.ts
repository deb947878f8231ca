import type { IsmNode } from '@ferry/ism'
import type { Address } from 'viem'
import { boundedRevert } from '../../chains/evm/revert.ts'
import type { Config } from '../../config/types.ts'
import type { Network } from '../../core/network.ts'
import type { PrepareMode, Protocols } from '../../core/protocol.ts'
import type { Call, MessageRecord, Obstacle, Wait } from '../../core/record.ts'
import type { Controls } from '../../store/controls.ts'
import { gasVerdict } from '../send-gate.ts'

/** What it takes to ask the chains about a message, with or without a store. */
export interface Inquiry {
  config: Config
  network: Network
  protocols: Protocols
  controls: Controls
}

/** How an attempt would end now. `gas` is the estimate of the call alone. */
export type Assessment = { tree?: IsmNode; gas?: number } & (
  | { status: 'ready'; call: Call; gas: number }
  | { status: 'waiting'; wait: Wait }
  | { status: 'skipped'; obstacle: Obstacle }
  | { status: 'done' }
)

/** Takes a message through the prepare stage's and the submitter's checks, and sends nothing. */
export async function assess(
  record: MessageRecord,
  { config, network, protocols, controls }: Inquiry,
  mode: PrepareMode,
  sender: Address | undefined = network.signers(record.message.destinationDomain)[0]?.address,
): Promise<Assessment> {
  const protocol = protocols.of(record)
  const preparation = await protocol.prepare(record, mode)
  if (preparation.status === 'done' || preparation.status === 'skipped') return preparation
  const { call, tree } = preparation
  const held = preparation.status === 'waiting' ? preparation.wait : undefined
  if (!call) return preparation as Assessment

  const chain = network.chain(record.message.destinationDomain)
  const { to, data, from = sender, value = '0', minGas = 0 } = call
  const [head, estimate] = await Promise.all([
    chain.latest.get(0),
    chain.estimateGas({ to, data, from, value: BigInt(value) }, undefined),
  ])
  if (!estimate.success) {
    if (await protocol.isDone(record, 'latest')) return { status: 'done', tree }
    const reverts = protocol.explainRevert(record, boundedRevert(estimate.data))
    return { status: 'waiting', wait: held ? { ...held, revert: reverts.revert } : reverts, tree }
  }
  const gas = Math.max(estimate.gas, minGas)
  const prepared = { ...record, progress: { ...record.progress, call } }
  const rules = { chain: chain.config, blockGasLimit: head.gasLimit, config, controls, protocols }
  const wait = held ?? (await gasVerdict(prepared, gas, rules))
  return wait ? { status: 'waiting', wait, tree, gas } : { status: 'ready', call, tree, gas }
}
