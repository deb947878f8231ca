import { chunkByWeight, groupBy } from '../../../support/collections.ts'
import type { LogPage } from '../log-ranges.ts'

const LOGS_PER_PART = 300

/** Splits a large page between blocks, so that workers prepare its first messages while the rest is stored. */
export function partsOf(page: LogPage): LogPage[] {
  const blocks = [...groupBy(page.logs, ({ blockNumber }) => blockNumber)]
  const groups = chunkByWeight(blocks, LOGS_PER_PART, ([, logs]) => logs.length)
  if (groups.length < 2) return [page]
  const startOf = (at: number): number => (at === 0 ? page.from : (groups[at]?.[0]?.[0] ?? page.to + 1))
  return groups.map((group, at) => ({
    from: startOf(at),
    to: startOf(at + 1) - 1,
    logs: group.flatMap(([, logs]) => logs),
  }))
}
