// What the message page says, from a stored record and from an answer of the chains that may be older.
import type { Explanation } from '../../../engine/explain/explanation.ts'
import { number } from '../format.ts'

type Live = Partial<Explanation>

const HEADLINES: Record<string, string> = {
  pending: 'It is being prepared.',
  ready: 'It is ready, and waits for its transaction.',
  submitted: 'Its transaction is sent.',
}

export function headline({ state, detail, delivery }: Explanation): string {
  if (!delivery) return detail ?? HEADLINES[state] ?? 'It is delivered.'
  const by = delivery.by === 'ferry' ? 'Ferry' : 'Someone else'
  return `${by} delivered it. Block ${number(delivery.block)} is ${state === 'final' ? 'final' : 'not final yet'}.`
}

/** Advice is only for the state in which it was given, and a delivered message needs none. */
export function stillTrue(message: Explanation, live: Explanation | undefined): Live {
  if (!live) return {}
  const { outlook, revert, diagnoses, ...facts } = live
  const isCurrent = live.state === message.state && live.reason === message.reason
  if (message.delivery) return live.delivery ? facts : { decoded: live.decoded }
  if (live.delivery) return { ...facts, outlook: { status: 'delivered' } }
  return isCurrent ? live : facts
}

/** Says only what the stored state does not. */
export function outlookLine({ reason }: Explanation, { outlook }: Live): string | undefined {
  if (outlook?.status === 'delivered') return 'The destination says that it is delivered.'
  if (outlook?.status === 'deliverable') return reason && 'An attempt now would deliver it.'
  if (!outlook || outlook.reason === reason) return undefined
  return `An attempt now would wait: ${outlook.detail} ${outlook.remedy}`
}
