import type { ErrorReply } from '../api/v1/types.ts'

const TOKEN_KEY = 'ferry-admin-token'
const TIMEOUT_MS = 60_000

export class ApiError extends Error {
  readonly status: number
  readonly problems: NonNullable<ErrorReply['problems']>

  constructor(status: number, message: string, problems: ErrorReply['problems'] = []) {
    super(message)
    this.status = status
    this.problems = problems
  }
}

export const token = {
  get: (): string | null => sessionStorage.getItem(TOKEN_KEY),
  set: (value: string): void => sessionStorage.setItem(TOKEN_KEY, value),
  forget: (): void => sessionStorage.removeItem(TOKEN_KEY),
}

/** Paths are relative, so that a proxy may add a prefix. */
export async function request(method: string, path: string, body?: object): Promise<Response> {
  const headers = {
    ...(token.get() && { authorization: `Bearer ${token.get()}` }),
    ...(body && { 'content-type': 'application/json' }),
  }
  const response = await fetch(`v1/${path}`, {
    method,
    headers,
    body: JSON.stringify(body),
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch(() => {
    throw new ApiError(0, 'Ferry does not answer. What you see may be out of date.')
  })
  if (response.ok) return response
  const { message = `Ferry answered ${response.status}.`, problems }: Partial<ErrorReply> = await response
    .json()
    .catch(() => ({}))
  throw new ApiError(response.status, message, problems)
}

/** GETs `path`, or POSTs `body` to it. */
export const api = async <Reply>(path: string, body?: object): Promise<Reply> =>
  (await request(body ? 'POST' : 'GET', path, body)).json()

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : `${error}`)

export type Query = Record<string, string | undefined>

/** Leaves out what is not set. */
export const queryOf = (fields: Query): string =>
  `${new URLSearchParams(Object.entries(fields).flatMap(([name, value]) => (value ? [[name, value]] : [])))}`
