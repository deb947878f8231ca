import { systemClock } from '../../support/clock.ts'

/** Follows the slot of one commitment level. Most replies name a slot, so it is seldom asked for by itself. */
export class SlotWatch {
  /** The highest that any reply has named. */
  slot: number | undefined
  answeredAt = 0
  changedAt = systemClock.uptime()
  readonly #fetch: () => Promise<number>
  #asking: Promise<number> | undefined

  constructor(fetch: () => Promise<number>) {
    this.#fetch = fetch
  }

  saw(slot: number): number {
    this.answeredAt = systemClock.uptime()
    if (this.slot === undefined || slot > this.slot) {
      this.slot = slot
      this.changedAt = this.answeredAt
    }
    return this.slot
  }

  /** The slot, as a reply named it at most `maxAgeMs` ago. */
  async get(maxAgeMs: number): Promise<number> {
    if (this.slot !== undefined && systemClock.uptime() - this.answeredAt < maxAgeMs) return this.slot
    this.#asking ??= this.#fetch().finally(() => {
      this.#asking = undefined
    })
    return this.saw(await this.#asking)
  }
}
