import { decodeMessage } from '@ferry/codec'
import { type Hex, pad } from 'viem'
import { type FaultProxy, startProxy } from '../proxy/proxy.ts'
import type { SolanaChain, SolanaDispatchOptions } from '../solana/chain.ts'
import type { SolanaMessage } from '../solana/hyperlane/mailbox.ts'

/** The Solana chain of a chaos run, with two nodes. */
export class ChaosSolana {
  readonly recipients: { deliverable: { address: Hex }[]; reverting: { address: Hex } }
  private readonly sent: SolanaMessage[] = []

  private constructor(
    readonly chain: SolanaChain,
    readonly endpoints: readonly FaultProxy[],
    behindComposite: { address: Hex },
  ) {
    const reverting = chain.deployRecipient({ error: 1 })
    this.recipients = { deliverable: [chain.recipient, behindComposite], reverting }
  }

  static async prepare(chain: SolanaChain, validators: readonly { address: Hex }[]): Promise<ChaosSolana> {
    await chain.startNode()
    const endpoints = await Promise.all(chain.nodes.map(({ url }) => startProxy(url)))
    chain.services.push(...endpoints)
    const ism = await chain.deployCompositeIsm({
      kind: 'aggregation',
      threshold: 2,
      modules: [
        { kind: 'pausable', paused: false },
        { kind: 'multisig', validators, threshold: 3 },
      ],
    })
    return new ChaosSolana(chain, endpoints, chain.deployRecipient({ ism }))
  }

  async dispatch(batch: SolanaDispatchOptions & { count: number }): Promise<void> {
    this.sent.push(...(await this.chain.dispatchMany(batch)))
  }

  /** The ids of the messages that it has dispatched to these recipients, but for those on abandoned forks. */
  async dispatched(recipients: readonly { address: Hex }[]): Promise<Hex[]> {
    const wanted = recipients.map(({ address }) => pad(address).toLowerCase())
    return this.sent
      .filter(({ bytes }) => wanted.includes(decodeMessage(bytes).recipient))
      .filter(({ signature }) => this.chain.ledger.transaction(signature))
      .map(({ id }) => id)
  }
}
