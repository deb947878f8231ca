import type { BlockRef } from '../../../core/block.ts'
import type { ListedWatch, SignalStore } from '../../../core/stores.ts'
import type { EvmChain } from '../chain.ts'
import type { Block } from '../types.ts'

const WATCHES_PER_POLL = 200
/** Code cannot be read through Multicall3, so each of these is a call. */
const CODE_CHECKS_PER_POLL = 4
/** A message may join a watch this long after the time that the store shows for it. */
const JOINING_MS = 1_500

/** Looks at the views and addresses that messages to this chain wait on: once a block, for all of them. */
export class ChainWatches {
  readonly #chain: EvmChain
  readonly #signals: SignalStore
  #offset = 0
  #polls = 0
  #last = { hash: '', at: 0 }

  constructor(chain: EvmChain, signals: SignalStore) {
    this.#chain = chain
    this.#signals = signals
  }

  /** The poll that is due, if any is. Calling it starts its reads in the same tick. */
  async due(head: Block): Promise<(() => Promise<void>) | undefined> {
    const chain = this.#chain
    const { total, watches } = await this.#signals.watches(
      chain.config.domainId,
      'chain',
      this.#offset,
      WATCHES_PER_POLL,
    )
    if (watches.length === 0) {
      this.#offset = 0
      return undefined
    }
    const followsLatest = chain.settled === chain.latest
    const { hash, at } = this.#last
    const moved = followsLatest ? head.hash !== hash : Date.now() - at > chain.config.blockTimeMs
    const joined = watches.some(({ wantedAt }) => wantedAt + JOINING_MS > at)
    if (!moved && !joined && this.#offset === 0) return undefined
    return async () => {
      const startedAt = Date.now()
      await this.#poll(watches, followsLatest ? head.number : 'latest')
      this.#offset = this.#offset + WATCHES_PER_POLL < total ? this.#offset + WATCHES_PER_POLL : 0
      this.#last = { hash: head.hash, at: startedAt }
    }
  }

  async #poll(watches: readonly ListedWatch[], block: BlockRef): Promise<void> {
    const codes = watches.filter(({ target }) => target.kind === 'code')
    const first = (this.#polls++ * CODE_CHECKS_PER_POLL) % Math.max(1, codes.length)
    const chosenCodes = [...codes.slice(first), ...codes.slice(0, first)].slice(0, CODE_CHECKS_PER_POLL)
    const chosen = [...watches.filter(({ target }) => target.kind === 'read'), ...chosenCodes]
    const changed = await Promise.all(
      chosen.map(async ({ target }) => {
        if (target.kind === 'code') return this.#chain.hasCode(target.address)
        return (
          target.kind === 'read' &&
          (await this.#chain.read(target.to, target.data, block)).data !== target.seen
        )
      }),
    )
    await this.#signals.release(chosen.filter((_, at) => changed[at]).map(({ key }) => ({ key, level: 0 })))
  }
}
