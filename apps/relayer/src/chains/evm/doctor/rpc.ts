import type { Diagnosis } from '../../../core/diagnosis.ts'
import { ok, problem, warning } from '../../../core/diagnosis.ts'
import { isRpcError } from '../../../core/rpc-error.ts'
import { duration } from '../../../support/format.ts'
import { errorText } from '../../../support/text.ts'
import type { Member } from '../../rpc/endpoint-pool.ts'
import type { EvmChain } from '../chain.ts'
import { checkAbilities } from './abilities.ts'

const TOLERATED_LAG_MS = 30_000
const STALE_HEAD_MS = 600_000
const RECENT_BLOCKS = 10

type Probe = { host: string } & ({ height: number; chainId: number } | { error: unknown })

async function probe({ rpc: { pool } }: EvmChain, member: Member): Promise<Probe> {
  const { host } = member.endpoint
  try {
    const chainId = await pool.verifiedChainId(member)
    return {
      host,
      chainId,
      height: await pool.heightOf(member),
    }
  } catch (error) {
    return { host, error }
  }
}

/** Each endpoint on its own: a fallback hides one that is dead until the day it is needed. */
export async function checkEndpoints(chain: EvmChain): Promise<Diagnosis[]> {
  const probes = await Promise.all(chain.rpc.pool.members.map((member) => probe(chain, member)))
  const heights = probes.flatMap((found) => ('height' in found ? [found.height] : []))
  const enough = heights.length > (chain.rpc.needsQuorum ? probes.length / 2 : 0)
  const key = `chains.${chain.name}.rpcUrls`
  return probes.map((found) => {
    if ('error' in found) {
      if (isRpcError(found.error, 'wrong-chain'))
        return problem('chain-id', `${found.error.message.replace(/^t/, 'T')}.`, `Correct ${key} or chainId.`)
      const detail = `${found.host} does not answer: ${errorText(found.error)}.`
      return (enough ? warning : problem)('rpc', detail, `Correct or replace it in ${key}.`)
    }
    const lag = Math.max(...heights) - found.height
    if (lag * chain.config.blockTimeMs > TOLERATED_LAG_MS)
      return warning(
        'rpc',
        `${found.host} is ${lag} blocks behind another endpoint.`,
        `Let it sync, or replace it in ${key}.`,
      )
    return ok('rpc', `${found.host} serves chain id ${found.chainId}, at block ${found.height}.`)
  })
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
