import type { Address, Hex } from 'viem'
import { type Account, account } from '../accounts.ts'
import type { Chain } from '../chain/chain.ts'
import type { BucketServer } from './bucket.ts'
import type { Layout } from './layouts.ts'
import type { Origin } from './origin.ts'
import { type Behaviour, Publisher, signAnnouncement } from './publisher.ts'

interface Duty {
  origin: Origin
  publisher: Publisher
  /** Leaves whose signing delay has passed. */
  due: number
  delays: Set<NodeJS.Timeout>
}

/** Signs the checkpoints of every chain with one key. Its controls apply to all of them. */
export class Validator implements Account {
  readonly key: Hex
  readonly address: Address
  /** The time from seeing a leaf to publishing its checkpoint. A function is asked for each new group of leaves. */
  delayMs: number | (() => number) = 0
  private paused = false
  private behaviour: Behaviour = 'honest'
  private moves = 0
  private readonly duties = new Map<Chain, Duty>()

  constructor(
    /** Also its bucket's name. */
    readonly name: string,
    private readonly server: BucketServer,
    origins: readonly Origin[],
    layout: Layout,
  ) {
    const { key, address } = account(name)
    this.key = key
    this.address = address
    for (const origin of origins) {
      const duty: Duty = { origin, publisher: this.openStorage(origin, layout), due: 0, delays: new Set() }
      this.duties.set(origin.chain, duty)
      origin.listeners.push({
        grew: (count) => this.schedule(duty, count),
        shrank: (count) => this.rewind(duty, count),
      })
    }
  }

  /** Publishes nothing new. What is published stays readable. */
  pause(): void {
    this.paused = true
  }

  resume(): void {
    this.paused = false
    for (const duty of this.duties.values()) duty.publisher.publishUpTo(duty.due)
  }

  /** Applies to past checkpoints too, so `honest` repairs everything. */
  behave(behaviour: Behaviour): void {
    this.behaviour = behaviour
    for (const { publisher } of this.duties.values()) publisher.behave(behaviour)
  }

  /** Where it publishes now. */
  location(chain: Chain): string {
    return this.duty(chain).publisher.location
  }

  /** Announces any text as its newest location, without publishing there. */
  async announce(chain: Chain, location: string = this.location(chain)): Promise<void> {
    const signature = signAnnouncement(this, chain, location)
    await chain.validatorAnnounce.write('announce', [this.address, location, signature])
  }

  /** Publishes everything in a new place, and announces it. The old place gets nothing new. */
  async move(chain: Chain, layout: Layout): Promise<void> {
    const duty = this.duty(chain)
    const { count } = duty.publisher
    this.moves++
    duty.publisher = this.openStorage(duty.origin, layout)
    duty.publisher.publishUpTo(count)
    await this.announce(chain)
  }

  /** The `performance.now()` at which a checkpoint was published, if it has been. */
  publishedAt(chain: Chain, leafIndex: number): number | undefined {
    return this.duty(chain).publisher.publishedAt[leafIndex]
  }

  /** Whether it is paused, or has published every leaf that it has seen. */
  get settled(): boolean {
    return (
      this.paused ||
      [...this.duties.values()].every(({ origin, publisher }) => publisher.count === origin.count)
    )
  }

  /** Signs all published checkpoints now, so that a benchmark's reads do not pay for it. */
  presign(): void {
    for (const { publisher } of this.duties.values()) publisher.presign()
  }

  private duty(chain: Chain): Duty {
    const duty = this.duties.get(chain)
    if (!duty) throw new Error(`${this.name} does not validate ${chain.name}.`)
    return duty
  }

  private openStorage(origin: Origin, layout: Layout): Publisher {
    const folder = this.moves === 0 ? origin.chain.name : `${origin.chain.name}-${this.moves}`
    const publisher = new Publisher(this, origin, { layout, server: this.server, bucket: this.name, folder })
    publisher.behave(this.behaviour)
    return publisher
  }

  private schedule(duty: Duty, count: number): void {
    const delay = typeof this.delayMs === 'number' ? this.delayMs : this.delayMs()
    if (delay === 0) {
      this.release(duty, count)
      return
    }
    const timer = setTimeout(() => {
      duty.delays.delete(timer)
      this.release(duty, count)
    }, delay)
    duty.delays.add(timer.unref())
  }

  private release(duty: Duty, count: number): void {
    duty.due = Math.max(duty.due, count)
    if (!this.paused) duty.publisher.publishUpTo(duty.due)
  }

  private rewind(duty: Duty, count: number): void {
    for (const timer of duty.delays) clearTimeout(timer)
    duty.delays.clear()
    duty.due = Math.min(duty.due, count)
    duty.publisher.withdrawFrom(count)
    this.schedule(duty, count)
  }
}
