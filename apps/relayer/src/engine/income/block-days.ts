import type { EventSource } from '../../core/indexing/event-source.ts'
import { RpcError } from '../../core/rpc-error.ts'
import { dayOf } from '../../core/sending/costs.ts'

const MAX_SAMPLES = 64
const LAST_TIME = Date.UTC(9999, 0)

export interface Sample {
  block: number
  at: number
}

/** Finds the UTC days of blocks. One between two blocks of the same day takes no request, so most take none. */
export class BlockDays {
  readonly #source: Pick<EventSource, 'timeOf'>
  /** The least recently used first. */
  #samples: Sample[] = []

  constructor(source: Pick<EventSource, 'timeOf'>) {
    this.#source = source
  }

  forgetAbove(block: number): void {
    this.#samples = this.#samples.filter((sample) => sample.block <= block)
  }

  /** `undefined` when the node lacks the block, or gives a time that is in no calendar. */
  async timeOf(block: number): Promise<number | undefined> {
    const at =
      this.#samples.find((sample) => sample.block === block)?.at ?? (await this.#source.timeOf(block))
    if (at === undefined || !(at >= 0 && at < LAST_TIME)) return undefined
    const others = this.#samples.filter((sample) => sample.block !== block)
    this.#samples = [...others, { block, at }].slice(-MAX_SAMPLES)
    return at
  }

  /** No block up to `ceiling.block` is later than its time. Throws an `RpcError` if a block cannot be dated. */
  async of(blocks: readonly number[], ceiling: Sample): Promise<Map<number, string>> {
    const days = new Map<number, string>()
    let open = [...new Set(blocks)].sort((a, b) => a - b)
    for (let asked = 0; ; asked++) {
      const samples = [...this.#samples, ...(ceiling.at < LAST_TIME ? [ceiling] : [])]
        .sort((a, b) => a.block - b.block)
        .map(({ block, at }) => ({ block, day: dayOf(at) }))
      for (const block of open) {
        const day = samples.findLast((sample) => sample.block <= block)?.day
        if (day && day === samples.find((sample) => sample.block >= block)?.day) days.set(block, day)
      }
      open = open.filter((block) => !days.has(block))
      // The two ends settle most reads, and halving finds a midnight between them.
      const next = open[[0, open.length - 1][asked] ?? Math.floor(open.length / 2)]
      if (next === undefined) return days
      const at = await this.timeOf(next)
      if (at === undefined) throw new RpcError('unknown-block', `the RPC gives no time for block ${next}`)
      days.set(next, dayOf(at))
    }
  }
}
