import type { Hex } from 'viem'
import { type MatchingList, matchesAny } from '../../config/matching-list.ts'
import { subjectOf } from '../../core/policy/filters.ts'
import type { MessageRecord, State } from '../../core/record.ts'
import type { EngineParts } from '../../engine/engine-parts.ts'
import { PAGE } from '../../store/records/messages.ts'
import type { Filter } from '../../store/records/queries.ts'
import { chunk } from '../../support/collections.ts'
import { withBodies } from './bodies.ts'
import { HttpError } from './errors.ts'
import { LIMITS } from './limits.ts'
import { RequestQueue } from './request-queue.ts'

type Parts = Pick<EngineParts, 'store' | 'network'>

/** Walks the backlog for requests, a few at a time. */
export class Selector {
  readonly scans = new RequestQueue('searching the backlog', LIMITS.scans)
  readonly #parts: Parts

  constructor(parts: Parts) {
    this.#parts = parts
  }

  /** The ids of the messages in these states that match. */
  select(list: MatchingList, states: readonly State[]): Promise<Hex[]> {
    const hasPattern = list.some(({ bodyRegex }) => bodyRegex !== undefined)
    const select = (): Promise<Hex[]> => this.#select(list, states, hasPattern)
    return hasPattern || !namesIds(list) ? this.scans.inTurn(select) : select()
  }

  /** The ids of all the messages that a listing with this filter would give. */
  filter(filter: Filter): Promise<Hex[]> {
    return this.scans.inTurn(async () => {
      // A record that changes state meanwhile may be met twice.
      const ids = new Set<Hex>()
      for await (const page of this.#parts.store.queries.matching(filter))
        for (const { message } of page) ids.add(message.id)
      return [...ids]
    })
  }

  async #select(list: MatchingList, states: readonly State[], hasPattern: boolean): Promise<Hex[]> {
    const thread = hasPattern ? new (await import('../../engine/match-thread.ts')).MatchThread() : undefined
    const deadline = AbortSignal.timeout(LIMITS.matchingMs)
    const ids: Hex[] = []
    const withoutPatterns = list.map((rule) => ({ ...rule, bodyRegex: undefined }))
    try {
      for await (const page of this.#candidates(list, states)) {
        // Only a message that a rule's other fields match may need its body.
        const candidates = page.filter(({ message }) => matchesAny(withoutPatterns, subjectOf(message)))
        const records = thread ? await withBodies(candidates, this.#parts.network) : candidates
        const subjects = records.map(({ message }) => subjectOf(message))
        const verdicts = await thread?.matches({ list, subjects }, deadline)
        ids.push(...records.filter((_, at) => verdicts?.[at] ?? true).map(({ message }) => message.id))
      }
      return ids
    } catch (error) {
      if (!thread || !deadline.aborted) throw error
      const cause = `bodyRegex did not finish in ${LIMITS.matchingMs / 1_000} s, and nothing was changed.`
      throw new HttpError(422, `${cause} Simplify it, or narrow its rule with other fields.`)
    } finally {
      thread?.close()
    }
  }

  async *#candidates(list: MatchingList, states: readonly State[]): AsyncGenerator<MessageRecord[]> {
    const { store, network } = this.#parts
    if (!namesIds(list)) return yield* store.messages.scan(network.domains, states)
    for (const ids of chunk([...new Set(list.flatMap(({ messageId = [] }) => messageId))], PAGE))
      yield (await store.messages.getMany(ids)).filter(({ state }) => states.includes(state))
  }
}

/** Such a list needs no scan. */
const namesIds = (list: MatchingList): boolean => list.every(({ messageId }) => messageId !== undefined)
