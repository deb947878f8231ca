import { withDeadline } from '@ferry/io/timing'
import { errorText } from '../support/text.ts'

const CHECK_MS = 45_000

/** One finding of `ferry doctor`, or about one message's pathway. */
export interface Diagnosis {
  status: 'ok' | 'warning' | 'problem'
  /** A short kebab-case code. */
  check: string
  detail: string
  fix?: string
}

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
  return withDeadline(diagnoses, CHECK_MS, `no answer within ${CHECK_MS / 1_000} s`).catch(
    (error: unknown) => [
      problem(
        check,
        `It could not be checked: ${errorText(error)}.`,
        'Check the RPC endpoints, and run this again.',
      ),
    ],
  )
}
