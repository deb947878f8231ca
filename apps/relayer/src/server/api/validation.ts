import type { z } from 'zod'
import { printableKey } from '../../config/spelling.ts'
import { HttpError } from './errors.ts'

const MAX_PROBLEMS = 5
const PARTS: Record<string, string> = { querystring: 'The query', params: 'The path' }

/** Words for the faults that no field has its own words for. Values are not quoted: one may be a secret. */
function wording(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'unrecognized_keys')
    return `has an unknown field, ${printableKey(issue.keys[0] as string)}.`
  if (issue.code === 'invalid_value') return `must be one of ${issue.values.join(', ')}.`
  if (issue.code === 'invalid_type') {
    if (issue.input === undefined || issue.input === null) return 'is missing.'
    const expected = issue.expected === 'int' ? 'integer' : issue.expected
    return `must be ${/^[aeiou]/.test(expected) ? 'an' : 'a'} ${expected}.`
  }
  if (issue.code !== 'too_big' && issue.code !== 'too_small') return undefined
  const bound = issue.code === 'too_big' ? `at most ${issue.maximum}` : `at least ${issue.minimum}`
  if (issue.origin === 'array') return `must have ${bound} items.`
  return issue.origin === 'string' ? `must have ${bound} characters.` : `must be ${bound}.`
}

function nameOf(path: readonly PropertyKey[]): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`))
  return steps.join('').replace(/^\./, '')
}

/** Reads one part of a request, or names each field that is wrong. */
export function validate(
  schema: z.ZodType,
  input: unknown,
  part = 'body',
): { value: unknown } | { error: HttpError } {
  const result = schema.safeParse(input, { error: wording })
  if (result.success) return { value: result.data }
  const problems = result.error.issues
    .slice(0, MAX_PROBLEMS)
    .map(({ path, message }) => `${nameOf(path) || (PARTS[part] ?? 'The body')} ${message}`)
  return { error: new HttpError(400, problems.join(' ')) }
}
