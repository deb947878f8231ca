import { setTimeout as sleep } from 'node:timers/promises'
import { checkpointDigest, formatCheckpointFile, type Hex } from '@ferry/codec'
import { type Contract, signDigest } from '@ferry/devnet'
import type { IncrementalTree } from '@ferry/merkle'
import type { RpcLog } from 'viem'
import { TOPICS } from '../../../relayer/src/protocols/hyperlane/evm/abi.ts'
import { checkpointAt } from '../shapes.ts'
import type { Testbed } from '../testbed.ts'

const EVERY_MS = 1_100
const POLL_MS = 50
const PAID_GAS = 100_000n

/** Real messages on top of a made-up past. The devnet's validators know no such past, so this signs for them. */
export class NewMessages {
  /** When each was mined on the origin, and when its delivery was. */
  readonly sentAt = new Map<Hex, number>()
  readonly deliveredAt = new Map<Hex, number>()
  readonly #testbed: Testbed
  readonly #tree: IncrementalTree
  readonly #buckets: Map<string, string>[]

  constructor(testbed: Testbed, tree: IncrementalTree) {
    this.#testbed = testbed
    this.#tree = tree
    this.#buckets = testbed.devnet.validators.map(() => new Map())
  }

  get slowestSeconds(): number {
    const waits = [...this.sentAt].map(([id, at]) => (this.deliveredAt.get(id) ?? performance.now()) - at)
    return Math.max(...waits) / 1_000
  }

  async announce(): Promise<void> {
    const { devnet, origin } = this.#testbed
    for (const [at, validator] of devnet.validators.entries()) {
      validator.pause()
      devnet.bucket.mount(`${validator.name}/history`, (key) => this.#buckets[at]?.get(key))
      await validator.announce(origin, `s3://${validator.name}/us-east-1/history`)
    }
  }

  /** Sends to each recipient in turn, at a pace that moves through the destination's block time. */
  async send(recipients: readonly Contract[], signal: AbortSignal): Promise<void> {
    const { origin, destination } = this.#testbed
    while (!signal.aborted) {
      const pause = sleep(EVERY_MS)
      const recipient = recipients[this.sentAt.size % recipients.length]
      const { id } = await origin.dispatch({ to: destination, recipient, gas: PAID_GAS })
      this.sentAt.set(id, performance.now())
      this.#publish(id)
      await pause
    }
  }

  async watchDeliveries(signal: AbortSignal): Promise<void> {
    const { destination } = this.#testbed
    const filter = { address: destination.mailbox.address, topics: [TOPICS.processId] }
    for (let seen = await destination.blockNumber(); !signal.aborted; await sleep(POLL_MS)) {
      const head = await destination.blockNumber()
      if (head === seen) continue
      const blocks = { fromBlock: BigInt(seen + 1), toBlock: BigInt(head) }
      for (const { topics } of await destination.rpc<RpcLog[]>('eth_getLogs', [{ ...filter, ...blocks }]))
        this.deliveredAt.set(topics[1] as Hex, performance.now())
      seen = head
    }
  }

  #publish(id: Hex): void {
    const index = this.#tree.count
    this.#tree.append(id)
    const checkpoint = checkpointAt(this.#testbed, index, this.#tree.root(), id)
    for (const [at, validator] of this.#testbed.devnet.validators.entries()) {
      const signature = signDigest(validator, checkpointDigest(checkpoint))
      this.#buckets[at]
        ?.set(`checkpoint_${index}_with_id.json`, formatCheckpointFile({ checkpoint, signature }))
        .set('checkpoint_latest_index.json', `${index}`)
    }
  }
}
