import { sleep, withDeadline } from '@ferry/io/timing'
import pLimit from 'p-limit'
import { pagesOf } from '../../chains/history.ts'
import type { ChainDriver } from '../../core/chain-driver.ts'
import { eventsOf } from '../../core/indexing/event-source.ts'
import {
  boundedRevert,
  type Call,
  COMPLETION_FACT,
  type Completion,
  type MessageRecord,
  type Wait,
} from '../../core/record.ts'
import type { Quote, SendGate } from '../../core/sending/send-gate.ts'
import { systemClock } from '../../support/clock.ts'
import { errorText } from '../../support/text.ts'
import type { EngineParts } from '../engine-parts.ts'
import { createSendGate } from '../submit/send-gate.ts'
import type { Evidence, Finding, Refusal } from './verdict.ts'

export type EvidenceParts = Pick<EngineParts, 'config' | 'controls' | 'network' | 'protocols'>

type Facts = MessageRecord['facts']

const AT_ONCE = 8
const STEP_MS = 30_000
/** How far two chains' clocks may differ. */
const CLOCK_SKEW_MS = 30_000
/** A finality tag trails the head by up to this long. */
const FINALITY_PATIENCE_MS = 1_800_000

const PASSES: Finding = { status: 'passes' }
const unknown = (why: string): Finding => ({ status: 'unknown', why })
const findingOf = (refusal: Refusal | undefined): Finding => (refusal ? { status: 'fails', refusal } : PASSES)

/** Why the message last waited; `undefined` if it never did. */
export const lastReason = ({ progress }: MessageRecord): string | undefined =>
  progress.timeline.findLast(({ reason }) => reason !== undefined)?.reason

/** The first block at which `isDone`, which holds at `head`. It looks no further back than twice as far as it must. */
export async function firstBlockWhere(
  isDone: (block: number) => Promise<boolean>,
  head: number,
): Promise<number> {
  let [undone, done] = [-1, head]
  for (let step = 1; done - undone > 1; step *= 2) {
    const block = Math.max(done - step, Math.floor((undone + done) / 2))
    if (await isDone(block)) done = block
    else undone = block
  }
  return done
}

/** Ferry's own call for a delivered message, and how it would have run. */
interface Replay extends Pick<Evidence, 'preparation' | 'simulation'> {
  call?: Call
  quote?: Quote
  /** Unset when it is not known exactly. */
  block?: number
}

/** Asks the chains how things stood just before someone else delivered a message. */
export class EvidenceReader {
  readonly #parts: EvidenceParts
  readonly #signal: AbortSignal
  readonly #turns = pLimit(AT_ONCE)

  constructor(parts: EvidenceParts, signal: AbortSignal) {
    this.#parts = parts
    this.#signal = signal
  }

  get #gate(): SendGate {
    const config = { ...this.#parts.config, dryRun: false, deliveryDelaySeconds: 0 }
    return createSendGate({ ...this.#parts, config })
  }

  /** `record` is as it stood when the delivery was noticed. Rejects if its ISM cannot be read. */
  async read(record: MessageRecord): Promise<Evidence> {
    const { message, progress } = record
    const noticedAt = systemClock.now()
    const { block, call, quote, preparation, simulation } = await this.#inTurn(() => this.#replay(record))
    const { history } = this.#parts.network.chain(message.destinationDomain)
    const deliveredAt = block === undefined ? undefined : await history.timeOf(block).catch(() => undefined)
    const rules = await this.#rules({ ...record, progress: { ...progress, call } }, quote, deliveredAt).catch(
      (error: unknown) => {
        const finding = unknown(`Its payments could not be read: ${errorText(error)}.`)
        return { surely: finding, possibly: finding }
      },
    )
    const reason = lastReason(record)
    return {
      earlier:
        reason === undefined ? undefined : { reason, detail: progress.detail ?? '', revert: progress.revert },
      wasOnHold: progress.hold !== undefined || reason === 'chain-paused',
      ageMs: systemClock.now() - (deliveredAt ?? noticedAt),
      preparation,
      simulation,
      rules,
    }
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    return this.#turns(() => {
      this.#signal.throwIfAborted()
      return withDeadline(work(), STEP_MS, `there was no answer within ${STEP_MS / 1_000} s`)
    })
  }

  async #replay(record: MessageRecord): Promise<Replay> {
    const logged = (record.facts[COMPLETION_FACT] as Completion | undefined)?.block
    const surveyed = await this.#parts.protocols.of(record).prepare(record, 'survey')
    const prepared = surveyed.status === 'done' ? surveyed.ifUndelivered : undefined
    const unbuilt = unknown('Ferry had no call for it before the delivery, and cannot build one after.')
    if (prepared?.status === 'waiting' || prepared?.status === 'skipped') {
      const refusal = prepared.status === 'waiting' ? prepared.wait : prepared.obstacle
      return { block: logged, preparation: findingOf(refusal), simulation: unbuilt }
    }
    if (prepared?.status !== 'ready') return { block: logged, preparation: unbuilt, simulation: unbuilt }
    const { call } = prepared
    const simulated = await this.#simulate(record, call, logged).catch((error: unknown) => ({
      simulation: unknown(`Its call could not be run on the block before the delivery: ${errorText(error)}.`),
    }))
    return { block: logged, call, preparation: PASSES, ...simulated }
  }

  async #simulate(
    record: MessageRecord,
    call: Call,
    logged: number | undefined,
  ): Promise<Omit<Replay, 'preparation'>> {
    const chain = this.#parts.network.chain(record.message.destinationDomain)
    const protocol = this.#parts.protocols.of(record)
    if (!chain.tx.simulateAt)
      return {
        simulation: unknown(
          `It was delivered before Ferry could try it, and ${chain.name} runs no call on a past block.`,
        ),
      }
    await chain.tx.market(0)
    const isDone = async (at: number): Promise<boolean> => (await protocol.isDone(record, at)) === true
    const block = logged ?? (await firstBlockWhere(isDone, (await chain.head(0)).number))
    const estimate = await chain.tx.simulateAt(call, call.from, Math.max(0, block - 1))
    if (estimate.status === 'passes') return { block, simulation: PASSES, quote: estimate.quote }
    if (estimate.status === 'refused') throw new Error(estimate.detail)
    const wait =
      estimate.status === 'held'
        ? estimate.wait
        : protocol.explainRevert(record, boundedRevert(estimate.data))
    return { block, simulation: findingOf(wait) }
  }

  /** The index lacks payments that are not final, and has those that came too late, so the origin is read afresh. */
  async #rules(
    record: MessageRecord,
    quote: Quote | undefined,
    deliveredAt: number | undefined,
  ): Promise<Evidence['rules']> {
    const protocol = this.#parts.protocols.of(record)
    const check = (facts: Facts): Promise<Wait | undefined> =>
      quote
        ? this.#gate.check({ ...record, facts }, quote)
        : protocol.judgeGas({ ...record, facts }, record.progress.gasNeeded ?? 0)
    const unpaid = findingOf(await check(protocol.paid ? {} : record.facts))
    if (unpaid.status === 'passes' || !protocol.paid) return { surely: unpaid, possibly: unpaid }

    const origin = this.#parts.network.chain(record.message.originDomain)
    const head = (await origin.head(0)).number
    for (let wanted = 0; ; wanted = head) {
      const to = await this.#readableHeight(origin, wanted)
      const { surely, possibly } = await this.#inTurn(() => factsAround(origin, record, to, deliveredAt))
      const rules = { surely: findingOf(await check(surely)), possibly: findingOf(await check(possibly)) }
      if (rules.surely.status === 'passes' || to >= head) return rules
    }
  }

  /** The newest block whose events the origin's source gives, once that is `wanted` or later. */
  async #readableHeight(origin: ChainDriver, wanted: number): Promise<number> {
    const deadline = systemClock.uptime() + FINALITY_PATIENCE_MS
    for (let maxAgeMs = 0; ; maxAgeMs = origin.pollIntervalMs) {
      const { number } = (await origin.finality(maxAgeMs)).head
      if (number >= wanted) return number
      if (systemClock.uptime() > deadline)
        throw new Error(`block ${wanted} of ${origin.name} is still not final`)
      await sleep(origin.pollIntervalMs, this.#signal)
      this.#signal.throwIfAborted()
    }
  }
}

/** The origin's facts about a message, up to block `to`, that surely came before its delivery and that may have. */
async function factsAround(
  origin: ChainDriver,
  { message, facts }: MessageRecord,
  to: number,
  deliveredAt: number | undefined,
): Promise<{ surely: Facts; possibly: Facts }> {
  const surely: Facts = {}
  // A stored fact that this read leaves out has no time.
  const possibly = { ...facts }
  const latenessOf = new Map([[message.block, 0]])
  const wanted = { kind: 'ids', ids: [message.id], protocol: message.protocol, target: 'facts' } as const
  for await (const page of pagesOf(origin.source, { from: message.block, to }, { end: 'oldest', wanted }))
    for (const { event, block } of await eventsOf(page)) {
      if (event.kind !== 'fact' || event.id !== message.id) continue
      const lateMs =
        latenessOf.get(block) ??
        ((await origin.source.timeOf(block)) ?? Number.NaN) - (deliveredAt ?? Number.NaN)
      latenessOf.set(block, lateMs)
      if (lateMs <= 0) surely[event.name] = event.value
      if (lateMs > CLOCK_SKEW_MS) delete possibly[event.name]
      else possibly[event.name] = event.value
    }
  return { surely, possibly }
}
