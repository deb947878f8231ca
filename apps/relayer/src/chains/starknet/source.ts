import type { Hex } from '@ferry/codec'
import type { BlockSpan } from '../../core/indexing/cursor.ts'
import type { ChainTip, EventSource, Page, ReadOptions } from '../../core/indexing/event-source.ts'
import type { LocatedEvent, OnChainCounts } from '../../core/indexing/indexed-event.ts'
import { LearntLimit, mayBeTooLarge } from '../../core/learnt-limit.ts'
import { isRpcError, RpcError } from '../../core/rpc-error.ts'
import type { Ask, Query } from '../rpc/rpc.ts'
import { blockId, type StarknetChain } from './chain.ts'
import { STARKNET_DIALECT } from './dialect.ts'
import { parseEvents, type Subscription } from './events.ts'
import { FELT_PRIME, toRpc } from './felts.ts'
import { type Emitted, fieldsOf, readEvent, readList } from './replies.ts'

const DEFAULT_BLOCKS = 10_000
const EVENTS_PER_PAGE = 1_000
/** One read keeps to both of these, so that a node cannot page for ever. With more, it is made narrower. */
const MOST = { pages: 500, events: 50_000 }
const LIMIT_LASTS_MS = 600_000
/** An endpoint that has stopped following the chain answers that nothing is new, so others get a turn. */
const PEEKS_PER_SECOND_OPINION = 4

/** Reads the events of all of a chain's contracts with one `starknet_getEvents`, and its further pages. */
export class StarknetSource implements EventSource {
  readonly hasUnsequenced = false
  readonly #chain: StarknetChain
  readonly #blocks = new LearntLimit(LIMIT_LASTS_MS)
  readonly #pageSize = new LearntLimit(LIMIT_LASTS_MS)
  #peeks = 0

  constructor(chain: StarknetChain) {
    this.#chain = chain
  }

  get #subscriptions(): readonly Subscription[] {
    return this.#chain.contracts?.subscriptions ?? []
  }

  get scope(): unknown {
    return this.#subscriptions.map(({ from, name }) => [from, toRpc(name)])
  }

  get width(): number {
    return Math.min(this.#chain.config.index.chunk ?? DEFAULT_BLOCKS, this.#blocks.cap)
  }

  tip(maxAgeMs: number): Promise<ChainTip> {
    return this.#chain.heads.tip(maxAgeMs)
  }

  async read(span: BlockSpan, options: ReadOptions): Promise<Page> {
    const { end, priority = 'history', rotation } = options
    const size = Math.min(this.width, span.to - span.from + 1)
    const from = end === 'oldest' ? span.from : span.to - size + 1
    const to = from + size - 1
    try {
      return { from, to, events: await this.#events(from, to, { priority, rotation }) }
    } catch (error) {
      if (size > 1 && isRpcError(error, 'timeout')) this.#blocks.refused(size)
      if (size === 1 || !mayBeTooLarge(error)) throw error
    }
    // A refusal is put down to the range only once a narrower one has passed.
    const half = Math.floor(size / 2)
    const page = await this.read(
      end === 'oldest' ? { from, to: from + half - 1 } : { from: to - half + 1, to },
      options,
    )
    this.#blocks.refused(size)
    return page
  }

  /** The answer only says when to poll, so it needs no quorum. */
  async peek(above: number): Promise<LocatedEvent[]> {
    const { rpc, heads } = this.#chain
    const turn = ++this.#peeks / PEEKS_PER_SECOND_OPINION
    const rotation = Number.isInteger(turn) ? 1 + (turn % Math.max(1, rpc.pool.members.length - 1)) : 0
    // Some nodes refuse a range that starts above their head, so it includes the block itself.
    const options = { priority: 'tip', subjective: true, rotation } as const
    const events = await this.#events(Math.max(0, above), heads.settled.tag, options)
    return events.filter(({ block }) => block > above)
  }

  async counts(block: number): Promise<OnChainCounts> {
    return (await this.#chain.contracts?.counts(block)) ?? { counts: {} }
  }

  async transaction(hash: Hex): ReturnType<EventSource['transaction']> {
    const receipt = BigInt(hash) < FELT_PRIME ? await this.#chain.receipt(hash) : undefined
    if (!receipt) return undefined
    const events = parseEvents(this.#chain.contracts, receipt.events).map(({ event }) => event)
    return { hash, block: receipt.block, blockHash: receipt.blockHash, success: !receipt.reverted, events }
  }

  senderOf(hash: Hex): Promise<Hex | undefined> {
    return this.#chain.senderOf(hash)
  }

  timeOf(block: number): Promise<number | undefined> {
    return this.#chain.heads.timeOf(block)
  }

  async blockHash(block: number): Promise<Hex | undefined> {
    return (await this.#chain.heads.block(block))?.hash
  }

  /** RPC 0.9 takes only one address, so the node filters by name alone, and other contracts' events are dropped here. */
  async #events(
    from: number,
    to: number | string,
    options: Pick<Query<unknown>, 'priority' | 'rotation' | 'subjective'>,
  ): Promise<LocatedEvent[]> {
    const { rpc, reached, contracts } = this.#chain
    const keys = [this.#subscriptions.map(({ name }) => toRpc(name))]
    const filter = { from_block: blockId(from), to_block: blockId(to), keys }
    const isInRange = ({ block }: Emitted): boolean =>
      block >= from && (typeof to === 'string' || block <= to)
    const events = await rpc.query({
      ...options,
      method: 'starknet_getEvents',
      params: [filter],
      exchange: async (ask, member) => {
        // Past its head, a node may answer with no events and no error.
        if (typeof to === 'number' && (reached.get(member) ?? -1) < to) {
          const height = STARKNET_DIALECT.height.read(await ask(STARKNET_DIALECT.height))
          if (height < to)
            throw new RpcError('unknown-block', `${member.endpoint.host} has no block ${to} yet`)
          reached.set(member, height)
        }
        return this.#allPages(ask, filter)
      },
      read: (listed) =>
        readList(listed)
          .map((event) => readEvent(event))
          .filter(isInRange),
    })
    return parseEvents(contracts, events)
  }

  /** Only the lack of a token ends the list: a page may be empty, and a token means something only to its own node. */
  async #allPages(ask: Ask, filter: object): Promise<unknown[]> {
    const events: unknown[] = []
    const tokens = new Set<unknown>()
    for (let token: unknown; tokens.size < MOST.pages && events.length < MOST.events; tokens.add(token)) {
      const page = fieldsOf(await this.#page(ask, { ...filter, continuation_token: token }))
      for (const event of readList(page.events)) events.push(event)
      token = page.continuation_token
      if (token == null) return events
      if (tokens.has(token)) throw new RpcError('unavailable', 'the RPC gave one continuation token twice')
    }
    throw new RpcError('range', `starknet_getEvents: there is more after ${tokens.size} pages`)
  }

  async #page(ask: Ask, filter: object): Promise<unknown> {
    const size = Math.min(EVENTS_PER_PAGE, this.#pageSize.cap)
    try {
      return await ask({ method: 'starknet_getEvents', params: [{ ...filter, chunk_size: size }] })
    } catch (error) {
      // A provider that limits the range of blocks gives the same kind of error.
      const isAboutPage = isRpcError(error, 'range') && /page size|chunk|bytes/i.test(error.message)
      if (!isAboutPage || size === 1) throw error
      this.#pageSize.refused(size)
      return this.#page(ask, filter)
    }
  }
}
