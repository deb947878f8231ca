import pLimit from 'p-limit'
import type { Hex } from 'viem'
import type { Chain } from '../../../chains/evm/chain.ts'
import { pagesOf } from '../../../chains/evm/history/pages.ts'
import type { BlockSpan } from '../../../chains/evm/log-ranges.ts'
import { Sources } from '../../../chains/evm/log-sources.ts'
import type { MessageRecord } from '../../../core/record.ts'
import { groupBy } from '../../../support/collections.ts'
import { errorText } from '../../../support/text.ts'
import {
  addTimes,
  dispatched,
  type Passage,
  paired,
  passagesIn,
  type Spot,
  spotsOf,
} from '../../standalone/message-trace.ts'
import { findDeliveries, findMessages, recordsIn } from '../../standalone/search.ts'
import type { Session } from '../../standalone/session.ts'

const READS_AT_ONCE = 500

/** `unknown` is for a destination that is not in the config, or does not answer. */
export type ScannedPassage = Passage & { status: 'delivered' | 'undelivered' | 'unknown' }

export interface Scan extends BlockSpan {
  chain: string
  messages: ScannedPassage[]
  /** Sentences on what could not be paired. */
  incomplete: string[]
}

/** The other ends of the range's messages. */
interface Ends {
  done: Map<Hex, boolean>
  deliveries: Map<Hex, Spot>
  dispatches: Map<Hex, Passage>
  gaps: string[]
}

async function addDeliveries(
  ends: Ends,
  chain: Chain,
  records: MessageRecord[],
  after: number | undefined,
  session: Session,
): Promise<void> {
  await session.use(chain)
  await pLimit(READS_AT_ONCE).map(records, async (record) =>
    ends.done.set(record.message.id, await session.protocols.of(record).isDone(record, 'latest')),
  )
  const delivered = records.filter(({ message }) => ends.done.get(message.id))
  const { found, gaps } = await findDeliveries(delivered, chain, after, session)
  await addTimes(chain, [...found.values()])
  for (const [id, spot] of found) ends.deliveries.set(id, spot)
  ends.gaps.push(...gaps)
}

async function addDispatches(
  ends: Ends,
  ids: Hex[],
  before: number | undefined,
  session: Session,
): Promise<void> {
  const { network } = session
  if (ids.length === 0) return
  const { found, gaps } = await findMessages(ids, network.chains, before, session)
  for (const [domain, records] of groupBy(found, ({ message }) => message.originDomain)) {
    const passages = records.map(({ message }) => dispatched(message, network))
    await addTimes(network.chain(domain), spotsOf(passages))
    for (const passage of passages) ends.dispatches.set(passage.id, passage)
  }
  ends.gaps.push(...gaps)
}

function complete(passage: Passage, { done, deliveries, dispatches }: Ends): ScannedPassage {
  const { id, delivery } = passage
  if (delivery) return { ...paired(dispatches.get(id) ?? passage, delivery), status: 'delivered' }
  const status = done.has(id) ? (done.get(id) ? 'delivered' : 'undelivered') : 'unknown'
  return { ...paired(passage, deliveries.get(id)), status }
}

/** Lists what a range of one chain dispatched and delivered, and finds each message's other end. */
export async function scan(
  chain: Chain,
  span: BlockSpan,
  session: Session,
  onBlock: (block: number) => void,
): Promise<Scan> {
  const { network, protocols } = session
  const sources = new Sources(protocols.sources(chain))
  const pages: { passages: Passage[]; records: MessageRecord[] }[] = []
  for await (const { logs, to } of pagesOf(chain, sources.filter, { ...span, end: 'oldest' })) {
    const sightings = sources.read(logs)
    const passages = passagesIn(sightings, chain, network)
    await addTimes(chain, spotsOf(passages))
    pages.push({ passages, records: recordsIn(sightings) })
    onBlock(to)
  }
  const records = pages.flatMap((page) => page.records)
  const sent = new Set(records.map(({ message }) => message.id))
  // A message from the chain to itself has both ends in the range, and gets one row.
  const passages = pages
    .flatMap((page) => page.passages)
    .filter(({ id, dispatch }) => dispatch || !sent.has(id))
  const arrived = passages.filter(({ delivery }) => delivery)
  const firstSentAt = passages.find(({ dispatch }) => dispatch)?.dispatch?.at

  const ends: Ends = { done: new Map(), deliveries: new Map(), dispatches: new Map(), gaps: [] }
  const searches = [...groupBy(records, ({ message }) => network.find(message.destinationDomain))].map(
    async ([destination, group]) =>
      destination && addDeliveries(ends, destination, group, firstSentAt, session),
  )
  searches.push(
    addDispatches(
      ends,
      arrived.map(({ id }) => id),
      arrived.at(-1)?.delivery?.at,
      session,
    ),
  )
  await Promise.all(
    searches.map((search) => search.catch((error: unknown) => ends.gaps.push(errorText(error)))),
  )
  return {
    chain: chain.name,
    ...span,
    messages: passages.map((passage) => complete(passage, ends)),
    incomplete: [...new Set(ends.gaps)],
  }
}
