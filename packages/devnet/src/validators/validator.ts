import type { Address, Hex } from 'viem'
import { type Account, account } from '../accounts.ts'
import type { BucketServer } from './bucket.ts'
import type { Layout } from './layouts.ts'
import type { Origin, ValidatedChain } from './origin.ts'
import { type Behaviour, Publisher, signAnnouncement } from './publisher.ts'

/** What a validator keeps for one origin chain. */
interface OriginState {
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
  private readonly states = new Map<ValidatedChain, OriginState>()

  constructor(
    /** Also its bucket's name. */
    readonly name: string,
    private readonly server: BucketServer,
    origins: readonly Origin[],
    private readonly layout: Layout,
  ) {
    const { key, address } = account(name)
    this.key = key
    this.address = address
    for (const origin of origins) this.follow(origin)
  }

  /** Signs that chain's checkpoints too. It announces nothing. */
  follow(origin: Origin): void {
    const publisher = this.openStorage(origin, this.layout)
    const state: OriginState = { origin, publisher, due: 0, delays: new Set() }
    this.states.set(origin.chain, state)
    origin.listeners.push({
      grew: (count) => this.schedule(state, count),
      shrank: (count) => this.rewind(state, count),
    })
  }

  /** Publishes nothing new. What is published stays readable. */
  pause(): void {
    this.paused = true
  }

  resume(): void {
    this.paused = false
    for (const state of this.states.values()) state.publisher.publishUpTo(state.due)
  }

  /** Applies to past checkpoints too, so `honest` repairs everything. */
  behave(behaviour: Behaviour): void {
    this.behaviour = behaviour
    for (const { publisher } of this.states.values()) publisher.behave(behaviour)
  }

  /** Where it publishes now. */
  location(chain: ValidatedChain): string {
    return this.stateOf(chain).publisher.location
  }

  /** Announces any text as its newest location, without publishing there. */
  async announce(chain: ValidatedChain, location: string = this.location(chain)): Promise<void> {
    const signature = signAnnouncement(this, chain, location)
    await this.stateOf(chain).origin.announce(this.address, location, signature)
  }

  /** Publishes everything in a new place, and announces it. The old place gets nothing new. */
  async move(chain: ValidatedChain, layout: Layout): Promise<void> {
    const state = this.stateOf(chain)
    const { count } = state.publisher
    this.moves++
    state.publisher = this.openStorage(state.origin, layout)
    state.publisher.publishUpTo(count)
    await this.announce(chain)
  }

  /** The `performance.now()` at which a checkpoint was published, if it has been. */
  publishedAt(chain: ValidatedChain, leafIndex: number): number | undefined {
    return this.stateOf(chain).publisher.publishedAt[leafIndex]
  }

  /** Whether it is paused, or has published every leaf that it has seen. */
  get settled(): boolean {
    return (
      this.paused ||
      [...this.states.values()].every(({ origin, publisher }) => publisher.count === origin.count)
    )
  }

  /** Signs all published checkpoints now, so that a benchmark's reads do not pay for it. */
  presign(): void {
    for (const { publisher } of this.states.values()) publisher.presign()
  }

  private stateOf(chain: ValidatedChain): OriginState {
    const state = this.states.get(chain)
    if (!state) throw new Error(`${this.name} does not validate ${chain.name}.`)
    return state
  }

  private openStorage(origin: Origin, layout: Layout): Publisher {
    const folder = this.moves === 0 ? origin.chain.name : `${origin.chain.name}-${this.moves}`
    const publisher = new Publisher(this, origin, { layout, server: this.server, bucket: this.name, folder })
    publisher.behave(this.behaviour)
    return publisher
  }

  private schedule(state: OriginState, count: number): void {
    const delay = typeof this.delayMs === 'number' ? this.delayMs : this.delayMs()
    if (delay === 0) {
      this.release(state, count)
      return
    }
    const timer = setTimeout(() => {
      state.delays.delete(timer)
      this.release(state, count)
    }, delay)
    state.delays.add(timer.unref())
  }

  private release(state: OriginState, count: number): void {
    state.due = Math.max(state.due, count)
    if (!this.paused) state.publisher.publishUpTo(state.due)
  }

  private rewind(state: OriginState, count: number): void {
    for (const timer of state.delays) clearTimeout(timer)
    state.delays.clear()
    state.due = Math.min(state.due, count)
    state.publisher.withdrawFrom(count)
    this.schedule(state, count)
  }
}
