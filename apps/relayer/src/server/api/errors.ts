import type { FastifyError } from 'fastify'
import { isRpcError } from '../../core/rpc-error.ts'
import type { EngineParts } from '../../engine/engine-parts.ts'
import { errorText } from '../../support/text.ts'

type Parts = Pick<EngineParts, 'log' | 'store'>

/** A refusal whose message is meant for the client. */
export class HttpError extends Error {
  override readonly name = 'HttpError'
  readonly statusCode: number

  constructor(statusCode: number, message: string) {
    super(message)
    this.statusCode = statusCode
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
  log.error({ error: errorText(error) }, 'A request failed')
  return new HttpError(500, "The request failed. Ferry's log has the cause.")
}

export const notRunning = (): HttpError =>
  new HttpError(503, 'Ferry is starting or stopping. Try again when /readyz answers 200.')
