import type { Hex } from 'viem'
import * as z from 'zod'
import {
  type Change,
  type MessageRecord,
  type Obstacle,
  OPERATOR_HOLD,
  type State,
} from '../../../core/record.ts'
import type { Transitions } from '../../../core/transitions.ts'
import type { EngineParts } from '../../../engine/engine-parts.ts'
import { PAGE } from '../../../store/records/messages.ts'
import { chunk } from '../../../support/collections.ts'
import { plainText } from '../../../support/text.ts'
import type { App } from '../app.ts'
import { hash32, note } from '../fields.ts'
import { LIMITS } from '../limits.ts'
import { nonEmptyMatchingList } from '../matching-lists.ts'
import { replies } from '../openapi.ts'
import type { Selector } from '../selector.ts'
import { filterOf, messageFilter } from './message-filter.ts'
import { ActionResult } from './types.ts'

export interface Action {
  /** Where a matching list looks, and a filter that names no state. */
  states: readonly State[]
  /** The change to write, or why there is none. */
  decide(record: MessageRecord, transitions: Transitions, note?: string): Change | string
}

const DELIVERED = 'It is already delivered.'

/** Why no action can change this record. */
function outOfReach({ state, reason, progress }: MessageRecord): string | undefined {
  if (state === 'delivered' || state === 'final') return DELIVERED
  if (reason === 'destination-not-relayed') return `${progress.detail} ${progress.remedy}`
  return undefined
}

function operatorHold(note: string | undefined): Obstacle {
  const detail = note ? `An operator parked it: ${plainText(note)}` : 'An operator parked it.'
  return { reason: OPERATOR_HOLD, detail, remedy: 'Release it with ferry unpark.' }
}

export const ACTIONS = {
  retry: {
    states: ['pending', 'waiting', 'ready', 'parked'],
    decide(record, transitions) {
      if (record.state === 'parked') return 'It is parked. Unpark it instead.'
      if (record.state === 'submitted') return 'Its transaction is already sent.'
      return outOfReach(record) ?? transitions.pending(record, 'operator')
    },
  },
  park: {
    states: ['pending', 'waiting', 'ready', 'submitted'],
    decide(record, transitions, note) {
      if (record.state === 'submitted')
        return 'A submitted message cannot be parked: its transaction is signed, and may be mined.'
      if (record.reason === OPERATOR_HOLD) return 'It is already parked.'
      return outOfReach(record) ?? transitions.parked(record, operatorHold(note))
    },
  },
  unpark: {
    states: ['parked'],
    decide(record, transitions) {
      // A hold outlasts a pause or a deny rule that has moved the record to another state.
      const isHeld = record.progress.hold !== undefined && record.state !== 'submitted'
      return outOfReach(record) ?? (isHeld ? transitions.unparked(record) : 'It is not parked.')
    },
  },
} as const satisfies Record<string, Action>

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
  { note, preview }: { note?: string; preview?: boolean } = {},
): Promise<ActionResult> {
  const result: ActionResult = { matched: ids.length, changed: 0, refused: [] }
  const refuse = (refusal: ActionResult['refused'][number]): void => {
    if (result.refused.length < LIMITS.items) result.refused.push(refusal)
  }
  const attempt = async (page: readonly Hex[], isLast: boolean): Promise<Hex[]> => {
    const records = new Map((await store.messages.getMany(page)).map((record) => [record.message.id, record]))
    const changes: Change[] = []
    for (const id of page) {
      const record = records.get(id)
      const outcome = record ? action.decide(record, transitions, note) : 'No stored message has this id.'
      if (!record) result.matched--
      if (typeof outcome === 'string') refuse({ id, state: record?.state, message: outcome })
      else changes.push(outcome)
    }
    const written = new Set(preview ? changes : await store.messages.write(changes))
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
  parts: Pick<EngineParts, 'config' | 'network' | 'protocols' | 'store' | 'transitions'>,
  selector: Selector,
): void {
  const selection = z
    .strictObject({
      ids: z.array(hash32).min(1).max(LIMITS.items).optional(),
      matchingList: nonEmptyMatchingList(parts.config.ids).optional(),
      filter: messageFilter(parts).optional().describe('As the query of GET /v1/messages.'),
      preview: z.boolean().optional().describe('Only count, and change nothing.'),
      note: note.optional().describe('Goes in the audit log, and on a message that is parked.'),
    })
    .refine(
      ({ ids, matchingList, filter }) => [ids, matchingList, filter].filter(Boolean).length === 1,
      'must have either ids or matchingList or filter.',
    )
  const select = async (
    { ids, matchingList, filter }: z.output<typeof selection>,
    { states }: Action,
  ): Promise<Hex[]> => {
    if (filter) return selector.filter(await filterOf({ state: [...states], ...filter }, parts.config))
    return matchingList ? selector.select(matchingList, states) : [...new Set(ids)]
  }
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
      async ({ body }) => applyAction(action, await select(body, action), parts, body),
    )
  }
}
