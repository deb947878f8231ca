import { ReadCache } from '@ferry/io/read-cache'
import { within } from '@ferry/io/timing'
import pLimit from 'p-limit'
import type { Hex } from 'viem'
import { bodyOf, type MessageRecord } from '../../../core/record.ts'
import { withBody } from '../../../engine/bodies.ts'
import type { EngineParts } from '../../../engine/engine-parts.ts'
import { explainRecord } from '../../../engine/explain/explain.ts'
import type { Explanation } from '../../../engine/explain/explanation.ts'
import { summarize } from '../../../engine/explain/summary.ts'
import { systemClock } from '../../../support/clock.ts'
import { LIMITS } from '../limits.ts'

type Parts = Pick<EngineParts, 'config' | 'store' | 'network' | 'protocols' | 'controls'>

const BODY_MS = 5_000
/** The console polls, so the origin's answer is kept for a while, even when it has no body to give. */
const BODY_CACHE = { max: 64, ttl: 10_000 }
const BODY_OMITTED = "Its body is not stored, and its origin's RPC did not give it."
const BUSY = 'Too many explanations are running, so the chains were not asked. Try again.'

/** Explains records, without letting requests take the RPCs from the deliveries. */
export class Explainer {
  readonly #parts: Parts
  readonly #explain: typeof explainRecord
  readonly #turns = pLimit(LIMITS.explanations.running)
  readonly #underWay = new Map<string, Promise<Explanation>>()
  readonly #bodyTurns = pLimit(LIMITS.explanations.running)
  readonly #bodies = new ReadCache<{ body?: Hex }>(BODY_CACHE)

  constructor(parts: Parts, explain = explainRecord) {
    this.#parts = parts
    this.#explain = explain
  }

  /** Asks no chain, except the origin for a body that is not stored. */
  async stored(record: MessageRecord): Promise<Explanation> {
    const { config, network } = this.#parts
    const summary = {
      ...summarize(record, network, await config.knownRoutes()),
      timeline: record.progress.timeline,
    }
    const { body } = record.message.omitted
      ? await this.#bodies.get(record.message.id, () => this.#readBody(record))
      : { body: bodyOf(record.message) }
    return body ? { ...summary, body } : { ...summary, body: '0x', incomplete: BODY_OMITTED }
  }

  /** Requests for one revision of one record share their work. */
  async live(record: MessageRecord): Promise<Explanation> {
    const key = `${record.message.id}:${record.revision}`
    const shared = this.#underWay.get(key)
    if (shared) return shared
    const { running, queued } = LIMITS.explanations
    if (this.#underWay.size >= running + queued) {
      const stored = await this.stored(record)
      return { ...stored, incomplete: stored.incomplete ? `${BUSY} ${stored.incomplete}` : BUSY }
    }
    const explanation = this.#turns(() => this.#explain(record, this.#parts))
    this.#underWay.set(key, explanation)
    return explanation.finally(() => this.#underWay.delete(key))
  }

  async #readBody(record: MessageRecord): Promise<{ body?: Hex }> {
    const deadline = systemClock.uptime() + BODY_MS
    // A request that was answered while it queued costs the origin nothing.
    const reading = this.#bodyTurns(() =>
      systemClock.uptime() < deadline ? withBody(record, this.#parts.network) : undefined,
    )
    const whole = await within(reading, BODY_MS).catch(() => undefined)
    return { body: whole && bodyOf(whole.message) }
  }
}
