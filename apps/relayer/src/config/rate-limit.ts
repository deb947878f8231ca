import { BadValue } from './literals.ts'
import type { RateLimit } from './types.ts'
import { parseIntegerBetween } from './values.ts'

const MAX_REQUESTS = 1_000_000
const EXAMPLES = 'such as 100/min or 25/s'

function secondsOf(period: string): number | undefined {
  if (/^(s|sec|second)$/i.test(period)) return 1
  return /^(m|min|minute)$/i.test(period) ? 60 : undefined
}

/** The period is required: providers quote both, and a wrong guess would be out by a factor of 60. */
export function parseRateLimit(text: string): RateLimit | BadValue {
  const [, count, period] = /^([^\s/]+)(?:\s*\/\s*|\s+per\s+)(\S+)$/i.exec(text) ?? []
  if (count === undefined || period === undefined)
    return new BadValue(`must be a number of requests and a period, ${EXAMPLES}.`)
  const seconds = secondsOf(period)
  if (seconds === undefined) return new BadValue(`must be by the second or by the minute, ${EXAMPLES}.`)
  const requests = parseIntegerBetween(count, 1, MAX_REQUESTS)
  if (requests !== undefined) return { requests, seconds }
  return new BadValue(
    `must allow a whole number of requests from 1 to ${MAX_REQUESTS}, in plain digits, ${EXAMPLES}. Remove it for no limit.`,
  )
}

export const showRateLimit = ({ requests, seconds }: RateLimit): string =>
  `${requests}/${seconds === 1 ? 's' : 'min'}`
