import type { Hex } from '@ferry/codec'
import type { MinedTransaction } from '../../core/chain-history.ts'
import type { BlockSpan } from '../../core/indexing/cursor.ts'
import type { ChainTip, EventSource, Page, ReadOptions, Wanted } from '../../core/indexing/event-source.ts'
import { type LocatedEvent, messageIdOf, type OnChainCounts } from '../../core/indexing/indexed-event.ts'
import type { Priority } from '../../core/request-budget.ts'
import { isRpcError } from '../../core/rpc-error.ts'
import type { Logger } from '../../support/log.ts'
import type { EvmChain } from './chain.ts'
import { type LogPage, type LogRanges, matches } from './log-ranges.ts'
import { type LogSource, type ParsedLog, parseLogs, refineLogs } from './log-sources.ts'
import { filterParam, quantity, readLogs, readSender } from './replies.ts'
import { WebSocketSubscription } from './subscription.ts'
import type { Receipt } from './types.ts'

/** A poll reads the logs again, so a chain that has this many is better polled. */
const MAX_PEEK_BYTES = 512 * 2 ** 10
/** An endpoint that has stopped following the chain answers that nothing is new, so others get a turn. */
const PEEKS_PER_SECOND_OPINION = 4
/** For more ids than this, reading every log costs less than asking by id. */
const MOST_SUBJECTS = 50
const DEVELOPMENT_NODE = /^(anvil|HardhatNetwork)\b/i

function pageOf(sources: readonly LogSource[], { from, to, logs }: LogPage): Page {
  const events = parseLogs(sources, logs)
  const refined = async (skipped?: ReadonlySet<Hex>, priority?: Priority): Promise<LocatedEvent[]> => {
    const needed = events.filter(({ event }) => !skipped?.has(messageIdOf(event)))
    // A log is judged by the others of its transaction.
    const transactions = new Set(needed.map(({ log }) => log.transactionHash))
    const isNeeded = ({ log }: ParsedLog): boolean => transactions.has(log.transactionHash)
    const corrected = await refineLogs(sources, events.filter(isNeeded), priority)
    return [...events.filter((parsed) => !isNeeded(parsed)), ...corrected].sort((a, b) => a.block - b.block)
  }
  const certain = (): LocatedEvent[] =>
    events.filter(
      ({ log }) => !sources.some(({ refine, unsequenced }) => refine && matches(unsequenced, log)),
    )
  return { from, to, events, refined, certain }
}

async function minedTransaction(
  { sources }: EvmChain,
  { hash, blockNumber, success, logs }: Receipt,
): Promise<MinedTransaction> {
  const parsed = await refineLogs(sources.all, parseLogs(sources.all, logs))
  return { hash, block: blockNumber, success, events: parsed.map(({ event }) => event) }
}

/** Reads the logs of all of a chain's contracts, in every protocol, with one `eth_getLogs`. */
export class EvmSource implements EventSource {
  readonly #chain: EvmChain
  readonly #log: Logger
  readonly #tipRanges: LogRanges
  #peeks = 0

  constructor(chain: EvmChain, log: Logger) {
    this.#chain = chain
    this.#log = log
    this.#tipRanges = chain.logs.forTip()
  }

  get scope(): unknown {
    return this.#chain.sources.filter
  }

  get width(): number {
    return this.#tipRanges.width
  }

  get hasUnsequenced(): boolean {
    return this.#chain.sources.unsequenced.topics.length > 0
  }

  tip(maxAgeMs: number): Promise<ChainTip> {
    return this.#chain.heads.tip(maxAgeMs)
  }

  async read(span: BlockSpan, { end, priority = 'history', rotation, wanted }: ReadOptions): Promise<Page> {
    if (wanted?.kind === 'ids') return this.#readAbout(wanted, span, end)
    const { logs, sources } = this.#chain
    const ranges = priority === 'tip' && !wanted ? this.#tipRanges : logs.withPriority(priority)
    const filter = wanted?.kind === 'unsequenced' ? sources.unsequenced : sources.filter
    return pageOf(sources.all, await ranges.page(filter, span, end, rotation))
  }

  async #readAbout(
    { ids, protocol, target }: Wanted & { kind: 'ids' },
    span: BlockSpan,
    end: ReadOptions['end'],
  ): Promise<Page> {
    const { logs, sources } = this.#chain
    const source = sources.of(protocol)
    if (!source || (target === 'facts' && !source.lookup)) return { ...span, events: [] }
    const lookup = ids.length <= MOST_SUBJECTS ? source.lookup?.([...ids]) : undefined
    const narrow = target === 'messages' ? lookup?.sent : lookup?.facts
    const page = await logs.page(narrow ?? source.filter, span, end)
    if (!narrow || target !== 'messages') return pageOf([source], page)
    // A log that only names an id leads to the block that holds the message.
    const pointers = page.logs.filter(({ topics }) => ids.includes(topics[1] as Hex))
    const blocks = await Promise.all(
      [...new Set(pointers.map(({ blockNumber }) => blockNumber))].map((block) =>
        logs.withPriority('delivery').page(source.filter, { from: block, to: block }, 'oldest'),
      ),
    )
    return pageOf([source], { ...page, logs: blocks.flatMap((block) => block.logs) })
  }

  counts(block: number): Promise<OnChainCounts> {
    return this.#chain.sources.counts(block)
  }

  async transaction(hash: Hex): ReturnType<EventSource['transaction']> {
    const receipt = await this.#chain.receipt(hash)
    return receipt && { ...(await minedTransaction(this.#chain, receipt)), blockHash: receipt.blockHash }
  }

  senderOf(hash: Hex): Promise<Hex | undefined> {
    return this.#chain.rpc.query({
      method: 'eth_getTransactionByHash',
      params: [hash],
      read: readSender,
      subjective: true,
      priority: 'history',
    })
  }

  timeOf(number: number): Promise<number | undefined> {
    return this.#chain.heads.timeOf(number)
  }

  async blockHash(number: number): Promise<Hex | undefined> {
    return (await this.#chain.block(number))?.hash
  }

  /** A provider may refuse the method. That is no fault of its own, so the request goes round the pool. */
  async canRevert(): Promise<boolean> {
    const asked = this.#chain.rpc.pool.members.map(({ endpoint }) =>
      endpoint.request({ method: 'web3_clientVersion', params: [] }).catch((error: unknown) => {
        if (isRpcError(error, 'timeout', 'rate-limit')) throw error
      }),
    )
    return (await Promise.all(asked)).every((version) => DEVELOPMENT_NODE.test(`${version}`))
  }

  /** The answer only says when to poll, so it needs no quorum. */
  async peek(above: number): Promise<LocatedEvent[]> {
    const { rpc, sources, heads } = this.#chain
    const turn = ++this.#peeks / PEEKS_PER_SECOND_OPINION
    const others = Math.max(1, rpc.pool.members.length - 1)
    // Some nodes refuse a range that starts above their head, so it includes the block itself.
    const range = { fromBlock: quantity(Math.max(0, above)), toBlock: heads.settled.tag }
    const logs = await rpc.query({
      method: 'eth_getLogs',
      params: [{ ...filterParam(sources.filter), ...range }],
      read: readLogs,
      maxBytes: MAX_PEEK_BYTES,
      priority: 'tip',
      subjective: true,
      mayOverload: true,
      rotation: Number.isInteger(turn) ? 1 + (turn % others) : 0,
    })
    return parseLogs(
      sources.all,
      logs.filter(({ blockNumber }) => blockNumber > above),
    )
  }

  /** To the contracts' logs, so that a quiet chain sends nothing. With `index.interval` every block is wanted. */
  subscription(): WebSocketSubscription | undefined {
    const { name, config, sources } = this.#chain
    const params = config.index.intervalMs ? ['newHeads'] : ['logs', filterParam(sources.filter)]
    const url = config.webSocketUrl
    return url ? new WebSocketSubscription(url, params, this.#log.child({ chain: name })) : undefined
  }
}
