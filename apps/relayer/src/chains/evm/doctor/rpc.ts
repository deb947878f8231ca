import type { Diagnosis } from '../../../core/diagnosis.ts'
import { ok, problem, warning } from '../../../core/diagnosis.ts'
import { duration } from '../../../support/format.ts'
import { errorText } from '../../../support/text.ts'
import { checkEndpoints } from '../../rpc/doctor.ts'
import type { EvmChain } from '../chain.ts'
import { checkAbilities } from './abilities.ts'

const STALE_HEAD_MS = 600_000
const RECENT_BLOCKS = 10

export function checkEvmEndpoints(chain: EvmChain): Promise<Diagnosis[]> {
  return checkEndpoints(chain, ({ chainId, height }) => `serves chain id ${chainId}, at block ${height}`)
}

/** What the indexer asks of a chain: a fresh head, a final block, and logs from `index.from` on. */
export async function checkIndexing(chain: EvmChain): Promise<Diagnosis[]> {
  const key = `chains.${chain.name}`
  const { reorgPeriod, index } = chain.config
  const head = await chain.latest.get(0)
  const { filter } = chain.sources
  const failureOf = (work: Promise<unknown>): Promise<string | undefined> =>
    work.then(() => undefined, errorText)
  const logsAt = (from: number): Promise<string | undefined> =>
    failureOf(chain.logs.page(filter, { from, to: Math.min(from + RECENT_BLOCKS, head.number) }, 'oldest'))
  const first = Math.max(0, index.from < 0 ? head.number + index.from : index.from)
  const [abilities, noFinal, noRecent, noHistory] = await Promise.all([
    checkAbilities(chain),
    failureOf(chain.finalHeight(0)),
    logsAt(Math.max(0, head.number - RECENT_BLOCKS)),
    first <= head.number ? logsAt(first) : undefined,
  ])
  const age = Date.now() - head.timestamp * 1_000
  const problems = [
    noFinal &&
      problem(
        'finality',
        `The RPC gives no ${reorgPeriod} block: ${noFinal}.`,
        `Set ${key}.blocks.reorgPeriod to a number of blocks.`,
      ),
    noRecent &&
      problem('logs', `Recent logs cannot be read: ${noRecent}.`, 'Use an endpoint that serves eth_getLogs.'),
    noHistory &&
      !noRecent &&
      warning(
        'logs',
        `The logs of block ${first} cannot be read: ${noHistory}.`,
        `Add an endpoint that keeps that history, or raise ${key}.index.from.`,
      ),
    first > head.number + 1 &&
      problem(
        'logs',
        `index.from is ${first}, and the chain is only at block ${head.number}.`,
        `Lower ${key}.index.from.`,
      ),
    age > STALE_HEAD_MS &&
      warning(
        'head',
        `Its newest block is ${duration(age)} old.`,
        'Unless the chain makes blocks only on demand, its RPC has stalled or this host’s clock is wrong.',
      ),
  ].filter((found) => typeof found === 'object')
  const sound = ok('logs', `Logs can be read at block ${first} and at the head.`)
  return [...(problems.length > 0 ? problems : [sound]), ...abilities]
}
