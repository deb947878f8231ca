import type { Hex } from '@ferry/codec'
import type { EventSearch, SearchTarget } from '../../../core/chain-history.ts'
import type { EvmChain } from '../chain.ts'
import type { LogFilter, LogPage } from '../log-ranges.ts'
import type { LogSource } from '../log-sources.ts'
import { resolveLogs } from '../log-sources.ts'
import type { Log } from '../types.ts'
import type { DirectedSpan } from './pages.ts'
import { blocksAround, outwardFrom, pagesOf } from './pages.ts'

/** For more ids than this, reading every log costs less than asking by id. */
const MOST_SUBJECTS = 50

/** A log that only names an id leads to the block that holds the message. */
async function blocksOf(chain: EvmChain, filter: LogFilter, pointers: readonly Log[]): Promise<Log[]> {
  const blocks = [...new Set(pointers.map(({ blockNumber }) => blockNumber))]
  const read = (block: number): Promise<LogPage> =>
    chain.logs.withPriority('delivery').page(filter, { from: block, to: block }, 'oldest')
  return (await Promise.all(blocks.map(read))).flatMap(({ logs }) => logs)
}

async function searchSource(
  chain: EvmChain,
  source: LogSource,
  search: EventSearch,
  spans: DirectedSpan[],
): Promise<string[]> {
  const { ids, timeoutMs: searchMs } = search
  const side = search.target.kind === 'messages' ? 'sent' : 'facts'
  const narrow = ids.length <= MOST_SUBJECTS ? source.lookup?.([...ids])[side] : undefined

  const deadline = Date.now() + searchMs
  let [from, to] = [Number.POSITIVE_INFINITY, -1]
  for (const stretch of spans) {
    for await (const page of pagesOf(chain, narrow ?? source.filter, stretch)) {
      const pointers =
        narrow && side === 'sent' && page.logs.filter(({ topics }) => ids.includes(topics[1] as Hex))
      const logs = pointers ? await blocksOf(chain, source.filter, pointers) : page.logs
      search.take((await resolveLogs([source], logs)).map(({ event }) => event))
      if (search.isOver()) return []
      ;[from, to] = [Math.min(from, page.from), Math.max(to, page.to)]
      const unread = spans.some((span) => span.from <= span.to && (span.from < from || span.to > to))
      if (unread && Date.now() > deadline)
        return [`On ${chain.name} only blocks ${from} to ${to} were searched in ${searchMs / 1_000} s.`]
    }
  }
  return []
}

/** The blocks to read, the likeliest first. */
async function spansFor(chain: EvmChain, target: SearchTarget): Promise<DirectedSpan[]> {
  if (target.kind === 'messages') return outwardFrom(chain, 'before', target.before)
  if (target.kind === 'deliveries') return outwardFrom(chain, 'after', target.after)
  const head = await chain.latest.get(0)
  const to = target.until === undefined ? head.number : (await blocksAround(chain, head, target.until)).to
  return [{ from: target.fromBlock, to, end: 'oldest' }]
}

export async function searchLogs(chain: EvmChain, search: EventSearch): Promise<string[]> {
  const spans = await spansFor(chain, search.target)
  const sources = search.protocols
    .flatMap((protocol) => chain.sources.of(protocol) ?? [])
    .filter(({ lookup }) => lookup || search.target.kind !== 'facts')
  const gaps = await Promise.all(sources.map((source) => searchSource(chain, source, search, spans)))
  return [...new Set(gaps.flat())]
}
