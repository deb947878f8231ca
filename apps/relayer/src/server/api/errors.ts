import type { FastifyError } from 'fastify'
import type { z } from 'zod'
import type { FieldProblem } from '../../config/matching-list.ts'
import { printableKey } from '../../config/spelling.ts'
import { isRpcError } from '../../core/rpc-error.ts'
import type { EngineParts } from '../../engine/engine-parts.ts'
import { redisOutage } from '../../store/redis/faults.ts'
import { errorText } from '../../support/text.ts'

type Parts = Pick<EngineParts, 'log' | 'store'>

/** A refusal whose message is meant for the client. */
export class HttpError extends Error {
  override readonly name = 'HttpError'
  readonly statusCode: number
  readonly problems: FieldProblem[] | undefined

  constructor(statusCode: number, message: string, problems: FieldProblem[] = []) {
    super(message)
    this.statusCode = statusCode
    this.problems = problems.length > 0 ? problems : undefined
  }
}

const FASTIFY_CAUSES: Record<string, (bodyLimit: number) => string> = {
  FST_ERR_CTP_INVALID_MEDIA_TYPE: () => 'Send the body as JSON, with Content-Type: application/json.',
  FST_ERR_CTP_INVALID_JSON_BODY: () => 'The body is not valid JSON.',
  FST_ERR_CTP_BODY_TOO_LARGE: (bodyLimit) => `The body may have at most ${bodyLimit} bytes.`,
}

/** What to tell the client of anything that a route threw. */
export async function toHttpError(
  error: FastifyError,
  bodyLimit: number,
  { store, log }: Parts,
): Promise<HttpError> {
  if (error instanceof HttpError) return error
  const { statusCode = 500, code } = error
  if (statusCode < 500)
    return new HttpError(statusCode, FASTIFY_CAUSES[code]?.(bodyLimit) ?? errorText(error))
  if (isRpcError(error)) return new HttpError(503, `An RPC request failed: ${errorText(error)}.`)
  const problem = await store.problem()
  if (problem) return new HttpError(503, `Redis does not answer (${problem}). Try again when it does.`)
  const outage = redisOutage(error)
  if (outage) return new HttpError(503, `Redis: ${outage.detail}`)
  log.error({ error: errorText(error) }, 'A request failed')
  return new HttpError(500, "The request failed. Ferry's log has the cause.")
}

export const notRunning = (): HttpError =>
  new HttpError(503, 'Ferry is starting or stopping. Try again when /readyz answers 200.')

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

/** A matching list names the fields of its own rules. */
function fieldProblems(issue: z.core.$ZodIssue): FieldProblem[] {
  const own = issue.code === 'custom' ? (issue.params?.fields as FieldProblem[] | undefined) : undefined
  if (own?.length) return own
  const field = issue.path.findLast((step) => typeof step === 'string')
  return field === undefined ? [] : [{ field, message: issue.message }]
}

/** Reads one part of a request, or names each field that is wrong. */
export function validate(
  schema: z.ZodType,
  input: unknown,
  part = 'body',
): { value: unknown } | { error: HttpError } {
  const result = schema.safeParse(input, { error: wording })
  if (result.success) return { value: result.data }
  const issues = result.error.issues.slice(0, MAX_PROBLEMS)
  const problems = issues.map(
    ({ path, message }) => `${nameOf(path) || (PARTS[part] ?? 'The body')} ${message}`,
  )
  return { error: new HttpError(400, problems.join(' '), issues.flatMap(fieldProblems)) }
}
