// What an operator's retry, park or unpark does to one record.
import type { Change, MessageRecord, Obstacle, State } from '../../../core/record.ts'
import type { Transitions } from '../../../core/transitions.ts'
import { plainText } from '../../../support/text.ts'

export const OPERATOR_HOLD = 'operator'

export interface Action {
  /** Where a matching list looks. */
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
  return { reason: OPERATOR_HOLD, detail, remedy: 'Unpark it.' }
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
