import type { Hex } from '@ferry/codec'
import { sleep, within } from '@ferry/io/timing'
import type { MessageRecord, State } from '../../core/record.ts'
import { explainRecord } from '../../engine/explain/explain.ts'
import type { Explanation, MessageSummary } from '../../engine/explain/explanation.ts'
import { summarize } from '../../engine/explain/summary.ts'
import { systemClock } from '../../support/clock.ts'
import { explainFromChains } from '../commands/explain/from-chains.ts'
import { explanationLines } from '../commands/explain/lines.ts'
import type { Service } from '../service.ts'
import { findMessages } from '../standalone/search.ts'
import { openSession } from '../standalone/with-chains.ts'
import { safeLines } from '../terminal/output.ts'
import { DeliveryError } from './api.ts'
import type { RevertWatch } from './reverts.ts'

/** Another replica may deliver the message, so a wait reads the store and does not rely on this one's events. */
const LOOK_MS = 50
/** How long an explanation waits for a message that has only just been sent to be indexed. */
const INDEXING_MS = 3_000
const SEARCH_MS = 5_000
const LAST_LOOK_MS = 500
/** A rule that was lifted just before a wait wakes its messages within a heartbeat. */
const RULES_MS = 1_200

export const isDelivered = (state: State): boolean => state === 'delivered' || state === 'final'

/** Only an operator or another config would change it. A message that a reorg removed may yet be sent again. */
const isRuledOut = ({ state, orphaned }: MessageRecord): boolean =>
  (state === 'skipped' || state === 'parked') && !orphaned

function undelivered(lead: string, explanation: Explanation): DeliveryError {
  const lines = [lead, '', ...explanationLines(explanation, systemClock.now())]
  return new DeliveryError(safeLines(lines).trimEnd(), explanation)
}

/** Answers the program's questions about messages. */
export class Deliveries {
  readonly #service: Service
  readonly #reverts: RevertWatch | undefined

  constructor(service: Service, reverts: RevertWatch | undefined) {
    this.#service = service
    this.#reverts = reverts
  }

  async explain(id: Hex): Promise<Explanation> {
    await this.#reverts?.check()
    await this.#until(INDEXING_MS, () => this.#service.parts.store.messages.get(id))
    return this.#explain(id)
  }

  async wait(id: Hex, timeoutMs: number): Promise<MessageSummary> {
    let isCurrent = false
    const outcome = await this.#until(timeoutMs, async () => {
      if (!isCurrent) await this.#reverts?.check()
      isCurrent = true
      return this.#outcome(id)
    })
    if (outcome instanceof DeliveryError) throw outcome
    if (outcome) return outcome

    const lead = `Message ${id} was not delivered within ${timeoutMs} ms.`
    const explanation = await this.#explain(id).catch((error: unknown) => {
      throw new DeliveryError(`${lead} ${(error as Error).message}`, undefined)
    })
    if (!isDelivered(explanation.state)) throw undelivered(lead, explanation)
    // It has no record if it was delivered long ago.
    if (explanation.source === 'chains') return explanation
    // It may only just have arrived.
    const late = await this.#until(LAST_LOOK_MS, () => this.#outcome(id))
    if (late instanceof DeliveryError) throw late
    if (late) return late
    throw undelivered(
      `${lead} Its record has a delivery, which the destination does not confirm.`,
      explanation,
    )
  }

  /** The first value that `look` gives in time. A look that fails, as while Redis or an RPC is away, gives none. */
  async #until<T>(ms: number, look: () => Promise<T | undefined>): Promise<T | undefined> {
    const deadline = systemClock.uptime() + ms
    for (let leftMs = ms; leftMs > 0; leftMs = deadline - systemClock.uptime()) {
      const found = await within(look(), leftMs).catch(() => undefined)
      if (found) return found
      await sleep(LOOK_MS)
    }
    return undefined
  }

  async #outcome(id: Hex): Promise<MessageSummary | DeliveryError | undefined> {
    const { parts, restarts } = this.#service
    const record = await parts.store.messages.get(id)
    if (record && isRuledOut(record)) {
      await sleep(RULES_MS)
      if ((await parts.store.messages.get(id))?.revision !== record.revision) return undefined
      return undelivered(`Message ${id} is ${record.state}.`, await explainRecord(record, parts))
    }
    if (!record || !isDelivered(record.state)) return undefined
    // The record may be older than a revert or a reorg, so the destination has the last word.
    if ((await parts.protocols.of(record).isDone(record, 'latest')) === false) {
      await sleep(parts.network.chain(record.message.destinationDomain).pollIntervalMs)
      return undefined
    }
    const routes = await parts.config.knownRoutes()
    // The watch must have seen the delivery's block, since the caller may revert it at once.
    await this.#reverts?.check()
    return restarts === this.#service.restarts ? summarize(record, parts.network, routes) : undefined
  }

  async #explain(id: Hex): Promise<Explanation> {
    const { parts, restarts } = this.#service
    const explaining = parts.store.messages.get(id).then((record) => record && explainRecord(record, parts))
    await Promise.allSettled([explaining])
    await this.#reverts?.check()
    if (restarts !== this.#service.restarts) return this.#explain(id)
    return (await explaining) ?? this.#fromChains(id)
  }

  /** A message has no record until its block is final, which on an idle chain it may never be. */
  async #fromChains(id: Hex): Promise<Explanation> {
    const session = await openSession(this.#service.parts.config, { keys: true, searchMs: SEARCH_MS })
    const { network, protocols } = session
    try {
      const { found, gaps } = await findMessages([id], network.chains, undefined, session)
      const origin = found[0] && network.find(found[0].message.originDomain)
      const [explanation] = origin ? await explainFromChains(found, origin, session) : []
      if (explanation) return explanation
      const names = network.chains.map(({ name }) => name).join(', ')
      throw new Error([`No message ${id} was found on ${names}.`, ...gaps].join(' '))
    } finally {
      await Promise.allSettled([network.close(), ...protocols.all.map((protocol) => protocol.close())])
    }
  }
}
