import type { ResponseHeaders } from '@ferry/ism/bounded-request'
import { clamp } from '../../support/numbers.ts'

/** An endpoint that asks for longer is tried once in this time, since a wrong header must not stop a chain. */
export const MAX_RETRY_AFTER_MS = 60_000

const first = (header: ResponseHeaders[string]): string => [header].flat()[0]?.trim() ?? ''

/** Each of HTTP's three date formats is in GMT, though the oldest does not say so. */
const parseHttpDate = (text: string): number =>
  /^[a-z]{3}.* \d\d:\d\d:\d\d/i.test(text) ? Date.parse(`${text.replace(/ GMT$/, '')} GMT`) : Number.NaN

/** RFC 9110, section 10.2.3. A date counts from the reply's own `Date`, as clocks differ, or else from `now`. */
export function retryAfterMs(headers: ResponseHeaders, now: number): number | undefined {
  const text = first(headers['retry-after'])
  const ms = /^\d+(\.\d+)?$/.test(text)
    ? Number(text) * 1_000
    : parseHttpDate(text) - (parseHttpDate(first(headers.date)) || now)
  return Number.isNaN(ms) ? undefined : clamp(ms, 0, MAX_RETRY_AFTER_MS)
}
