import { errorText } from '../support/text.ts'
import { withinTime } from '../support/time-limit.ts'
import type { Diagnosis } from './protocol.ts'

const CHECK_MS = 45_000

export const ok = (check: string, detail: string): Diagnosis => ({ status: 'ok', check, detail })

export const warning = (check: string, detail: string, fix?: string): Diagnosis => ({
  status: 'warning',
  check,
  detail,
  fix,
})

export const problem = (check: string, detail: string, fix?: string): Diagnosis => ({
  status: 'problem',
  check,
  detail,
  fix,
})

/** A check that could not be made is a problem, never a pass. */
export function guarded(check: string, diagnoses: Promise<Diagnosis[]>): Promise<Diagnosis[]> {
  return withinTime(diagnoses, CHECK_MS, 'no answer').catch((error: unknown) => [
    problem(
      check,
      `It could not be checked: ${errorText(error)}.`,
      'Check the RPC endpoints, and run this again.',
    ),
  ])
}
