import type { LogPage } from '../log-ranges.ts'

const LARGE_PAGE_LOGS = 1_000
const NEWEST_LOGS = 100

/**
 * The last blocks of a large page, or all of a small one. A page's messages are prepared oldest first, so one that
 * was sent just before a start would otherwise wait for all the others.
 */
export function newestPart(page: LogPage): LogPage {
  const from = page.logs.length > LARGE_PAGE_LOGS ? page.logs.at(-NEWEST_LOGS)?.blockNumber : undefined
  if (from === undefined) return page
  return { from, to: page.to, logs: page.logs.filter(({ blockNumber }) => blockNumber >= from) }
}
