import type { Hex } from 'viem'
import * as z from 'zod'
import type { Change } from '../../../core/record.ts'
import type { EngineParts } from '../../../engine/engine-parts.ts'
import { PAGE } from '../../../store/records/messages.ts'
import { chunk } from '../../../support/collections.ts'
import type { App } from '../app.ts'
import { hash32, note } from '../fields.ts'
import { LIMITS } from '../limits.ts'
import { nonEmptyMatchingList } from '../matching-lists.ts'
import { replies } from '../openapi.ts'
import type { Selector } from '../selector.ts'
import { ACTIONS, type Action } from './actions.ts'
import { ActionResult } from './types.ts'

/** The engine may move a record between our read and our write. It is then judged again. */
const MAX_ROUNDS = 10

const SUMMARIES: Record<keyof typeof ACTIONS, string> = {
  retry: 'Prepare messages again now',
  park: 'Hold messages until they are unparked',
  unpark: 'Release parked messages, with their retries reset',
}

export async function applyAction(
  action: Pick<Action, 'decide'>,
  ids: readonly Hex[],
  { store, transitions }: Pick<EngineParts, 'store' | 'transitions'>,
  note?: string,
): Promise<ActionResult> {
  const result: ActionResult = { matched: ids.length, changed: 0, refused: [] }
  const refuse = (refusal: ActionResult['refused'][number]): void => {
    if (result.refused.length < LIMITS.items) result.refused.push(refusal)
  }
  const attempt = async (page: readonly Hex[], isLast: boolean): Promise<Hex[]> => {
    const records = await Promise.all(page.map((id) => store.messages.get(id)))
    const changes: Change[] = []
    for (const [at, id] of page.entries()) {
      const record = records[at]
      const outcome = record ? action.decide(record, transitions, note) : 'No stored message has this id.'
      if (!record) result.matched--
      if (typeof outcome === 'string') refuse({ id, state: record?.state, message: outcome })
      else changes.push(outcome)
    }
    const written = new Set(await store.messages.write(changes))
    result.changed += written.size
    const overtaken = changes.filter((change) => !written.has(change)).map(({ record }) => record)
    if (!isLast) return overtaken.map(({ message }) => message.id)
    for (const { message, state } of overtaken)
      refuse({ id: message.id, state, message: 'It keeps changing state. Try again.' })
    return []
  }
  for (let page of chunk(ids, PAGE))
    for (let round = 1; page.length > 0; round++) page = await attempt(page, round === MAX_ROUNDS)
  return result
}

export function actionRoutes(
  app: App,
  parts: Pick<EngineParts, 'config' | 'store' | 'transitions'>,
  selector: Selector,
): void {
  const selection = z
    .strictObject({
      ids: z.array(hash32).min(1).max(LIMITS.items).optional(),
      matchingList: nonEmptyMatchingList(parts.config.ids).optional(),
      note: note.optional().describe('Goes in the audit log, and on a message that is parked.'),
    })
    .refine(
      ({ ids, matchingList }) => (ids === undefined) !== (matchingList === undefined),
      'must have either ids or matchingList.',
    )
  for (const name of Object.keys(ACTIONS) as (keyof typeof ACTIONS)[]) {
    const action = ACTIONS[name]
    app.post(
      `/v1/messages/${name}`,
      {
        schema: {
          summary: SUMMARIES[name],
          tags: ['Messages'],
          body: selection,
          response: replies(ActionResult),
        },
      },
      async ({ body: { ids, matchingList, note } }) => {
        const selected = matchingList ? await selector.select(matchingList, action.states) : [...new Set(ids)]
        return applyAction(action, selected, parts, note)
      },
    )
  }
}
