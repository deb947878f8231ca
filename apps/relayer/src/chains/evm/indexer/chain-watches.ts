import type { BlockRef } from '../../../core/block.ts'
import { boundedSeen } from '../../../core/signal-keys.ts'
import type { ListedWatch, SignalStore } from '../../../core/stores.ts'
import type { EvmChain } from '../chain.ts'
import type { Block } from '../types.ts'
import type { Tasks } from './tasks.ts'
import { isRepeatDue } from './tip-decisions.ts'

const WATCHES_PER_POLL = 200
/** Code cannot be read through Multicall3, so each of these is a call. */
const CODE_CHECKS_PER_POLL = 4
/** A message may join a watch this long after the time that the store shows for it. */
const JOINING_MS = 1_500
/** With no head to show a new block, polls slow down to this as the newest wait grows old. */
const LONGEST_REST_MS = 30_000

/** Looks at the views and addresses that messages to this chain wait on: at most once a block, for all of them. */
export class ChainWatches {
  readonly #chain: EvmChain
  readonly #signals: SignalStore
  readonly #tasks: Tasks
  #offset = 0
  #polls = 0
  #last = { hash: '', firstAt: 0, at: 0 }

  constructor(chain: EvmChain, signals: SignalStore, tasks: Tasks) {
    this.#tasks = tasks
    this.#chain = chain
    this.#signals = signals
  }

  /** The poll that is due, if any is. Calling it starts its reads in the same tick. `head` is unset when the tip has no new one. */
  async due(head: Block | undefined): Promise<(() => Promise<void>) | undefined> {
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
    const latest = chain.settled === chain.latest ? head : undefined
    const { hash, at } = this.#last
    const waitedMs = Date.now() - Math.max(...watches.map(({ wantedAt }) => wantedAt))
    const restMs = Math.max(chain.config.blockTimeMs, Math.min(waitedMs / 10, LONGEST_REST_MS))
    const moved = latest ? latest.hash !== hash : Date.now() - at > restMs
    const joined = watches.some(({ wantedAt }) => wantedAt + JOINING_MS > at)
    if (!moved && !joined && this.#offset === 0 && !(latest && isRepeatDue(this.#last, Date.now())))
      return undefined
    return async () => {
      const startedAt = Date.now()
      await this.#poll(watches, latest?.number ?? 'latest')
      this.#offset = this.#offset + WATCHES_PER_POLL < total ? this.#offset + WATCHES_PER_POLL : 0
      this.#last = {
        hash: latest?.hash ?? '',
        firstAt: moved ? startedAt : this.#last.firstAt,
        at: startedAt,
      }
    }
  }

  async #poll(watches: readonly ListedWatch[], block: BlockRef): Promise<void> {
    const codes = watches.filter(({ target }) => target.kind === 'code')
    const first = (this.#polls++ * CODE_CHECKS_PER_POLL) % Math.max(1, codes.length)
    const chosenCodes = [...codes.slice(first), ...codes.slice(0, first)].slice(0, CODE_CHECKS_PER_POLL)
    if (codes.length > 0) this.#tasks.start('code', () => this.#releaseChanged(chosenCodes, block))
    await this.#releaseChanged(
      watches.filter(({ target }) => target.kind === 'read'),
      block,
    )
  }

  /** A read that fails throws only once the others have had their effect. */
  async #releaseChanged(watches: readonly ListedWatch[], block: BlockRef): Promise<void> {
    const reads = await Promise.allSettled(
      watches.map(async ({ key, target }) => {
        const changed =
          target.kind === 'code'
            ? await this.#chain.hasCode(target.address)
            : target.kind === 'read' &&
              boundedSeen((await this.#chain.read(target.to, target.data, block)).data) !==
                boundedSeen(target.seen)
        return changed ? [{ key, level: 0 }] : []
      }),
    )
    await this.#signals.release(reads.flatMap((read) => (read.status === 'fulfilled' ? read.value : [])))
    for (const read of reads) if (read.status === 'rejected') throw read.reason
  }
}
