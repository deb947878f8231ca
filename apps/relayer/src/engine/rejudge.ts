import { type MessageRecord, PAYMENT_REASONS } from '../core/record.ts'
import { FIRST_SETUP } from '../store/replicas/deployment.ts'
import type { EngineParts } from './engine-parts.ts'

const TICK_MS = 1_000
/** The rules alone decide these, and the rules' signal wakes them. */
const HELD_BY_RULES = [...PAYMENT_REASONS, 'chain-paused', 'no-signer']
/** Their remedy is a setting, and trying them again costs no gas. */
const CAUSED_BY_SETTINGS = [
  'dry-run',
  'fee-above-cap',
  'gas-limit-exceeded',
  'signer-missing',
  'signer-unfunded',
  'transaction-too-large',
]

const isAmong = (reasons: string[], { reason = '' }: MessageRecord): boolean => reasons.includes(reason)

/**
 * Has a destination's messages prepared again once after each change of setup, whatever they wait for: another key,
 * cap or plug-in may end any wait. Returns how long to pause.
 */
export async function rejudge(
  destination: number,
  { store, transitions }: Pick<EngineParts, 'store' | 'transitions'>,
  signal: AbortSignal,
): Promise<number> {
  const { deployment, messages } = store
  const change = await deployment.unjudgedChange(destination)
  if (!change) return TICK_MS
  for await (const records of messages.scan([destination], ['waiting', 'ready', 'parked'])) {
    if (signal.aborted) return 0
    const judged = records.filter((record) =>
      change === FIRST_SETUP || record.state === 'parked'
        ? isAmong(CAUSED_BY_SETTINGS, record)
        : !isAmong(HELD_BY_RULES, record),
    )
    const parked = judged.filter(({ state }) => state === 'parked')
    const unsent = judged.filter(({ state }) => state !== 'parked')
    const ids = unsent.map(({ message }) => message.id)
    if (ids.length > 0) await messages.wake(ids, 'signal')
    await messages.write(parked.map((record) => transitions.unparked(record)))
  }
  await deployment.markJudged(destination, change)
  return TICK_MS
}
