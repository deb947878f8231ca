import pLimit from 'p-limit'
import type { Hex } from 'viem'
import type { ChainDriver } from '../../../core/chain-driver.ts'
import type { BlockSpan } from '../../../core/indexing/cursor.ts'
import type { MessageRecord } from '../../../core/record.ts'
import { groupBy } from '../../../support/collections.ts'
import { errorText } from '../../../support/text.ts'
import {
  addTimes,
  deliveredAt,
  dispatched,
  type Location,
  locationsOf,
  type MessageTrace,
  paired,
  tracesIn,
} from '../../standalone/message-trace.ts'
import { findDeliveries, findMessages, findReceived, recordsIn } from '../../standalone/search.ts'
import type { Session } from '../../standalone/session.ts'
import { addTransfers } from '../../standalone/transfers.ts'

const READS_AT_ONCE = 500
const NOT_ASKED = 'Its destination is not in the config, or does not answer.'

export type ScannedTrace = MessageTrace & {
  status: 'delivered' | 'undelivered' | 'unknown'
  /** A sentence on why the status is `unknown`. */
  reason?: string
}

export interface Scan extends BlockSpan {
  chain: string
  messages: ScannedTrace[]
  /** Sentences on what could not be paired. */
  incomplete: string[]
}

/** The other ends of the range's messages. */
interface Ends {
  done: Map<Hex, boolean>
  /** Why a message's protocol cannot tell. */
  doubts: Map<Hex, string | undefined>
  deliveries: Map<Hex, Location>
  dispatches: Map<Hex, MessageTrace>
  gaps: string[]
}

async function addDeliveries(
  ends: Ends,
  chain: ChainDriver,
  records: MessageRecord[],
  after: number | undefined,
  session: Session,
): Promise<void> {
  await session.use(chain)
  await pLimit(READS_AT_ONCE).map(records, async (record) => {
    const protocol = session.protocols.of(record)
    const done = await protocol.isDone(record, 'latest')
    if (done === undefined) ends.doubts.set(record.message.id, await protocol.whyUnknown?.(record))
    else ends.done.set(record.message.id, done)
  })
  const delivered = records.filter(({ message }) => ends.done.get(message.id))
  const { found, gaps } = await findDeliveries(delivered, chain, after, session)
  const locations = new Map([...found].map(([id, completion]) => [id, deliveredAt(completion, chain)]))
  await addTimes(chain, [...locations.values()])
  for (const [id, location] of locations) ends.deliveries.set(id, location)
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
    const traces = records.map(({ message }) => dispatched(message, network))
    await addTransfers(traces, records, session)
    await addTimes(network.chain(domain), locationsOf(traces))
    for (const trace of traces) ends.dispatches.set(trace.id, trace)
  }
  ends.gaps.push(...gaps)
}

async function addReceived(
  ends: Ends,
  receipts: MessageTrace[],
  destination: ChainDriver,
  session: Session,
): Promise<void> {
  const { network } = session
  const searches = network.chains.map(async (origin) => {
    const own = receipts.filter((receipt) => receipt.origin === origin.name)
    if (own.length === 0) return
    const ids = own.map(({ id }) => id)
    const found = await findReceived(ids, { origin, destination }, own.at(-1)?.delivery?.at, session)
    const traces = new Map([...found].map(([id, { message }]) => [id, dispatched(message, network)]))
    await addTimes(origin, locationsOf([...traces.values()]))
    for (const [id, trace] of traces) ends.dispatches.set(id, trace)
  })
  await Promise.all(searches)
}

function complete(trace: MessageTrace, { done, doubts, deliveries, dispatches }: Ends): ScannedTrace {
  const { id, delivery } = trace
  if (delivery) return { ...paired(dispatches.get(id) ?? trace, delivery), status: 'delivered' }
  if (!done.has(id)) return { ...trace, status: 'unknown', reason: doubts.get(id) ?? NOT_ASKED }
  return { ...paired(trace, deliveries.get(id)), status: done.get(id) ? 'delivered' : 'undelivered' }
}

/** Lists what a range of one chain dispatched and delivered, and finds each message's other end. */
export async function scan(
  chain: ChainDriver,
  span: BlockSpan,
  session: Session,
  onBlock: (block: number) => void,
): Promise<Scan> {
  const { network } = session
  const pages: { traces: MessageTrace[]; records: MessageRecord[] }[] = []
  for await (const { events, to } of chain.history.events(span)) {
    const traces = tracesIn(events, chain, network)
    await addTimes(chain, locationsOf(traces))
    const records = recordsIn(events)
    await addTransfers(traces, records, session)
    pages.push({ traces, records })
    onBlock(to)
  }
  const records = pages.flatMap((page) => page.records)
  const sent = new Set(records.map(({ message }) => message.id))
  // A message from the chain to itself has both ends in the range, and gets one row.
  const traces = pages.flatMap((page) => page.traces).filter(({ id, dispatch }) => dispatch || !sent.has(id))
  // A delivery that names its protocol is a receipt, whose id no origin has logged.
  const arrived = traces.filter(({ delivery, protocol }) => delivery && !protocol)
  const receipts = traces.filter(({ delivery, protocol }) => delivery && protocol)
  const firstSentAt = traces.find(({ dispatch }) => dispatch)?.dispatch?.at

  const ends: Ends = {
    done: new Map(),
    doubts: new Map(),
    deliveries: new Map(),
    dispatches: new Map(),
    gaps: [],
  }
  const searches = [...groupBy(records, ({ message }) => network.find(message.destinationDomain))].map(
    async ([destination, group]) =>
      destination && addDeliveries(ends, destination, group, firstSentAt, session),
  )
  searches.push(
    addReceived(ends, receipts, chain, session),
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
    messages: traces.map((trace) => complete(trace, ends)),
    incomplete: [...new Set(ends.gaps)],
  }
}
