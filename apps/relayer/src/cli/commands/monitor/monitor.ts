import { sleep } from '@ferry/io/timing'
import type { Head } from '../../../core/block.ts'
import type { ChainDriver } from '../../../core/chain-driver.ts'
import type { MessageRecord } from '../../../core/record.ts'
import { systemClock } from '../../../support/clock.ts'
import { StartError } from '../../../support/exit.ts'
import { errorText } from '../../../support/text.ts'
import { addTimes, locationsOf, type MessageTrace, tracesIn } from '../../standalone/message-trace.ts'
import { recordsIn } from '../../standalone/search.ts'
import type { Session } from '../../standalone/session.ts'
import { addTransfers } from '../../standalone/transfers.ts'
import { Pairing, ReceiptIds, type TrafficEvent } from './pairing.ts'

/** After a reorg this many blocks are read again. */
const REORG_DEPTH = 64
const OVERDUE_POLL_MS = 250
const RECEIPT_POLL_MS = 1_000

export interface MonitorOutput {
  event(event: TrafficEvent): void
  note(line: string): void
}

/** Reads one chain's new blocks, from its head at the first poll. */
class Follower {
  readonly #chain: ChainDriver
  readonly #session: Session
  readonly #note: (line: string) => void
  #place: { first: number; last: Head } | undefined

  constructor(chain: ChainDriver, session: Session, note: (line: string) => void) {
    this.#chain = chain
    this.#session = session
    this.#note = note
  }

  async poll(take: (traces: MessageTrace[], records: MessageRecord[]) => void): Promise<void> {
    const { network } = this.#session
    const chain = await this.#session.use(this.#chain)
    const head = await chain.head(0)
    if (!this.#place) {
      this.#place = { first: head.number + 1, last: head }
      return this.#note(`Following ${chain.name} from block ${this.#place.first}.`)
    }
    const { first, last } = this.#place
    // A lower head is an endpoint that lags, or a reorg that shows once the chain is as long again.
    if (head.number < last.number) return
    const reorged = !(await chain.history.isCanonical(last, head))
    if (reorged)
      this.#note(`${chain.name} reorged at or before block ${last.number}: earlier lines may be undone.`)
    const from = reorged ? Math.max(first, last.number - REORG_DEPTH) : last.number + 1
    for await (const { events } of chain.history.events({ from, to: head.number })) {
      const traces = tracesIn(events, chain, network)
      await addTimes(chain, locationsOf(traces))
      const records = recordsIn(events)
      await addTransfers(traces, records, this.#session)
      take(traces, records)
    }
    this.#place = { first, last: head }
  }
}

/** Follows every chain until `signal` aborts. Rejects when a chain is not the one that the config describes. */
export async function monitor(session: Session, signal: AbortSignal, output: MonitorOutput): Promise<void> {
  const { chains } = session.network
  const pairing = new Pairing(3 * Math.max(...chains.map(({ pollIntervalMs }) => pollIntervalMs)))
  const receiptIds = new ReceiptIds(session.protocols, session.network)
  const emit = (events: TrafficEvent[]): void => events.forEach((event) => void output.event(event))

  async function follow(chain: ChainDriver): Promise<void> {
    const check = await session.check(chain)
    if (check.status === 'refused') throw new StartError(check.problems)
    const follower = new Follower(chain, session, output.note)
    for (let failing = false; !signal.aborted; await sleep(chain.pollIntervalMs, signal)) {
      try {
        await follower.poll((traces, records) => {
          for (const trace of traces) emit(pairing.add(trace, systemClock.uptime()))
          for (const record of records) receiptIds.add(record)
        })
        if (failing) output.note(`${chain.name} answers again.`)
        failing = false
      } catch (error) {
        if (!failing) output.note(`${chain.name} cannot be read, and is tried again: ${errorText(error)}`)
        failing = true
      }
    }
  }

  async function pairReceipts(): Promise<void> {
    for (; !signal.aborted; await sleep(RECEIPT_POLL_MS, signal))
      for await (const events of receiptIds.pair(pairing)) emit(events)
  }

  async function flush(): Promise<void> {
    for (; !signal.aborted; await sleep(OVERDUE_POLL_MS, signal)) emit(pairing.overdue(systemClock.uptime()))
    emit(pairing.overdue(Number.POSITIVE_INFINITY))
  }

  // A poll that hangs does not hold up the end.
  await Promise.race([flush(), Promise.all([...chains.map(follow), pairReceipts()]).then(flush)])
}
