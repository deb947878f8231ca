import type { LogPage } from '../log-ranges.ts'

const HEAD_START_LOGS = 300

/** Splits a large page between two blocks, so that workers can start on its first messages while the rest is stored. */
export function headStart(page: LogPage): LogPage[] {
  const last = page.logs[HEAD_START_LOGS]?.blockNumber ?? page.to
  const rest = page.logs.filter(({ blockNumber }) => blockNumber > last)
  if (rest.length < HEAD_START_LOGS) return [page]
  return [
    { from: page.from, to: last, logs: page.logs.slice(0, -rest.length) },
    { from: last + 1, to: page.to, logs: rest },
  ]
}
