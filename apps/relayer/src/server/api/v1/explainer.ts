import pLimit from 'p-limit'
import { bodyOf, type MessageRecord } from '../../../core/record.ts'
import type { EngineParts } from '../../../engine/engine-parts.ts'
import { explainRecord } from '../../../engine/explain/explain.ts'
import type { Explanation } from '../../../engine/explain/explanation.ts'
import { summarize } from '../../../engine/explain/summary.ts'
import { LIMITS } from '../limits.ts'

type Parts = Pick<EngineParts, 'config' | 'store' | 'network' | 'protocols' | 'controls'>

const BODY_OMITTED =
  'Its body is not stored, so it is not shown. A live explanation reads it from the origin.'
const BUSY = 'Too many explanations are running, so the chains were not asked. Try again.'

/** Explains records, without letting requests take the RPCs from the deliveries. */
export class Explainer {
  readonly #parts: Parts
  readonly #explain: typeof explainRecord
  readonly #turns = pLimit(LIMITS.explanations.running)
  readonly #underWay = new Map<string, Promise<Explanation>>()

  constructor(parts: Parts, explain = explainRecord) {
    this.#parts = parts
    this.#explain = explain
  }

  stored(record: MessageRecord): Explanation {
    const summary = summarize(record, this.#parts.network)
    const { message, progress } = record
    const body = message.omitted
      ? { body: '0x' as const, incomplete: BODY_OMITTED }
      : { body: bodyOf(message) }
    return { ...summary, timeline: progress.timeline, ...body }
  }

  /** Requests for one revision of one record share their work. */
  async live(record: MessageRecord): Promise<Explanation> {
    const key = `${record.message.id}:${record.revision}`
    const shared = this.#underWay.get(key)
    if (shared) return shared
    const { running, queued } = LIMITS.explanations
    if (this.#underWay.size >= running + queued) return { ...this.stored(record), incomplete: BUSY }
    const explanation = this.#turns(() => this.#explain(record, this.#parts))
    this.#underWay.set(key, explanation)
    return explanation.finally(() => this.#underWay.delete(key))
  }
}
