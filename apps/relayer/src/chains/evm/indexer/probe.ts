import type { Hex } from 'viem'
import type { IndexedEvent } from '../../../core/indexing/indexed-event.ts'
import { COMPLETION_FACT, type State } from '../../../core/record.ts'
import { isRpcError } from '../../../core/rpc-error.ts'
import type { MessageStore } from '../../../core/stores.ts'
import type { EvmChain } from '../chain.ts'
import { filterParam, quantity, readLogs } from '../replies.ts'
import type { Log } from '../types.ts'

/** A poll reads the logs again, so a chain that has this many is better polled. */
const MAX_REPLY_BYTES = 512 * 2 ** 10
/** An endpoint that has stopped following the chain answers that nothing is new, so others get a turn. */
const PROBES_PER_SECOND_OPINION = 4
const REST_MS = { first: 2_000, last: 600_000, blind: 3_600_000 }
/** One log may simply have come after the last probe. */
const MISSES_WHEN_BLIND = 2
const UNSENT: readonly State[] = ['pending', 'waiting', 'ready', 'parked']

/** Blocks with logs, in order. A message may be waiting for an `urgent` one. */
export interface News {
  urgent: number[]
  other: number[]
}

export const isCompletion = (event: IndexedEvent): event is IndexedEvent & { kind: 'fact' } =>
  event.kind === 'fact' && event.name === COMPLETION_FACT

/** Asks in one call whether there are logs above the tip. The answer only says when to poll, so it needs no quorum. */
export class Probe {
  readonly #chain: EvmChain
  readonly #messages: MessageStore
  #count = 0
  #failures = 0
  #misses = 0
  #restUntil = 0

  constructor(chain: EvmChain, messages: MessageStore) {
    this.#chain = chain
    this.#messages = messages
  }

  get works(): boolean {
    return Date.now() >= this.#restUntil
  }

  /** `undefined` when the RPC would not say. Probes then rest, and polls take their place. */
  async above(tip: number): Promise<News | undefined> {
    const logs = await this.#logsFrom(tip).catch((error: unknown) => {
      if (!isRpcError(error)) throw error
      this.#restUntil = Date.now() + Math.min(REST_MS.last, REST_MS.first * 2 ** this.#failures++)
    })
    if (!logs) return undefined
    this.#failures = 0
    const newer = logs.filter(({ blockNumber }) => blockNumber > tip)
    const urgent = await this.#urgentBlocks(newer)
    if (urgent.size > 0) this.#misses = 0
    const blocks = [...new Set(newer.map(({ blockNumber }) => blockNumber))]
    return { urgent: [...urgent], other: blocks.filter((block) => !urgent.has(block)) }
  }

  /** A poll has found logs that no probe showed. A node may answer a range that ends in a tag with nothing. */
  noteMiss(): void {
    if (++this.#misses >= MISSES_WHEN_BLIND) this.#restUntil = Date.now() + REST_MS.blind
  }

  /** The range includes the tip, since some nodes refuse one that starts above their head. */
  #logsFrom(tip: number): Promise<Log[]> {
    const { rpc, sources, settled } = this.#chain
    const turn = ++this.#count / PROBES_PER_SECOND_OPINION
    const others = Math.max(1, rpc.pool.members.length - 1)
    return rpc.query({
      method: 'eth_getLogs',
      params: [
        { ...filterParam(sources.filter), fromBlock: quantity(Math.max(0, tip)), toBlock: settled.tag },
      ],
      read: readLogs,
      maxBytes: MAX_REPLY_BYTES,
      priority: 'tip',
      subjective: true,
      mayOverload: true,
      rotation: Number.isInteger(turn) ? 1 + (turn % others) : 0,
    })
  }

  /** A delivery is urgent only if Ferry might still send its message. */
  async #urgentBlocks(logs: readonly Log[]): Promise<Set<number>> {
    const parsed = this.#chain.sources.read(logs)
    const delivered = parsed.flatMap(({ event }) => (isCompletion(event) ? [event.id] : []))
    const records = delivered.length > 0 ? await this.#messages.getMany(delivered) : []
    const unsent = new Set<Hex>(
      records.filter(({ state }) => UNSENT.includes(state)).map(({ message }) => message.id),
    )
    return new Set(
      parsed.filter(({ event }) => !isCompletion(event) || unsent.has(event.id)).map(({ block }) => block),
    )
  }
}
