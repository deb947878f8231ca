import type { Chain } from '../../../chains/evm/chain.ts'
import { pagesOf } from '../../../chains/evm/history/pages.ts'
import { Sources } from '../../../chains/evm/log-sources.ts'
import type { Block } from '../../../chains/evm/types.ts'
import { sleep } from '../../../support/alarm.ts'
import { StartError } from '../../../support/start-error.ts'
import { errorText } from '../../../support/text.ts'
import { addTimes, type Passage, passagesIn, spotsOf } from '../../standalone/message-trace.ts'
import type { Session } from '../../standalone/session.ts'
import { Pairing, type TrafficEvent } from './pairing.ts'

/** After a reorg this many blocks are read again. */
const REORG_DEPTH = 64
const OVERDUE_POLL_MS = 250

export interface MonitorOutput {
  event(event: TrafficEvent): void
  note(line: string): void
}

/** Reads one chain's new blocks, from its head at the first poll. */
class Follower {
  readonly #chain: Chain
  readonly #session: Session
  readonly #note: (line: string) => void
  #place: { first: number; last: Block } | undefined

  constructor(chain: Chain, session: Session, note: (line: string) => void) {
    this.#chain = chain
    this.#session = session
    this.#note = note
  }

  async poll(take: (passage: Passage) => void): Promise<void> {
    const { network, protocols } = this.#session
    const chain = await this.#session.use(this.#chain)
    const head = await chain.latest.get(0)
    if (!this.#place) {
      this.#place = { first: head.number + 1, last: head }
      return this.#note(`Following ${chain.name} from block ${this.#place.first}.`)
    }
    const { first, last } = this.#place
    // A lower head is an endpoint that lags, or a reorg that shows once the chain is as long again.
    if (head.number < last.number) return
    const reorged = (await chain.canonicalHash(last.number, head)) !== last.hash
    if (reorged)
      this.#note(`${chain.name} reorged at or before block ${last.number}: earlier lines may be undone.`)
    const from = reorged ? Math.max(first, last.number - REORG_DEPTH) : last.number + 1
    const sources = new Sources(protocols.sources(chain))
    for await (const { logs } of pagesOf(chain, sources.filter, { from, to: head.number, end: 'oldest' })) {
      const passages = passagesIn(sources.read(logs), chain, network)
      await addTimes(chain, spotsOf(passages))
      passages.forEach(take)
    }
    this.#place = { first, last: head }
  }
}

/** Follows every chain until `signal` aborts. Rejects when a chain is not the one that the config describes. */
export async function monitor(session: Session, signal: AbortSignal, output: MonitorOutput): Promise<void> {
  const { chains } = session.network
  const pairing = new Pairing(3 * Math.max(...chains.map(({ pollIntervalMs }) => pollIntervalMs)))
  const emit = (events: TrafficEvent[]): void => events.forEach((event) => void output.event(event))

  async function follow(chain: Chain): Promise<void> {
    const check = await session.check(chain)
    if (check.status === 'refused') throw new StartError(check.problems)
    const follower = new Follower(chain, session, output.note)
    for (let failing = false; !signal.aborted; await sleep(chain.pollIntervalMs, signal)) {
      try {
        await follower.poll((passage) => emit(pairing.add(passage, Date.now())))
        if (failing) output.note(`${chain.name} answers again.`)
        failing = false
      } catch (error) {
        if (!failing) output.note(`${chain.name} cannot be read, and is tried again: ${errorText(error)}`)
        failing = true
      }
    }
  }

  async function flush(): Promise<void> {
    for (; !signal.aborted; await sleep(OVERDUE_POLL_MS, signal)) emit(pairing.overdue(Date.now()))
    emit(pairing.overdue(Number.POSITIVE_INFINITY))
  }

  // A poll that hangs does not hold up the end.
  await Promise.race([flush(), Promise.all(chains.map(follow)).then(flush)])
}
