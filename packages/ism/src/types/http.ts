export interface HttpRequest {
  url: string
  /** Sent as a JSON POST when present. */
  json?: unknown
  timeoutMs?: number
  maxBytes?: number
}

export type HttpResult =
  { outcome: 'response'; status: number; body: string } | { outcome: 'refused' | 'failed'; detail: string }

/** Never throws, never follows a redirect, and bounds time and size. */
export type GuardedFetch = (request: HttpRequest) => Promise<HttpResult>
