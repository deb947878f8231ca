import type { ChainConfig } from '../../config/types.ts'
import { type Diagnosis, ok, problem, warning } from '../../core/diagnosis.ts'
import { isRpcError } from '../../core/rpc-error.ts'
import { errorText } from '../../support/text.ts'
import type { EndpointPool, Member } from './endpoint-pool.ts'
import type { Rpc } from './rpc.ts'

const TOLERATED_LAG_MS = 30_000

interface Answered {
  height: number
  chainId: number
}

type Probe = { host: string } & (Answered | { error: unknown })

async function probe(pool: EndpointPool, member: Member): Promise<Probe> {
  const { host } = member.endpoint
  try {
    return { host, chainId: await pool.verifiedChainId(member), height: await pool.heightOf(member) }
  } catch (error) {
    return { host, error }
  }
}

/** Each endpoint on its own: a fallback hides one that is dead until the day it is needed. `describe` follows a host's name. */
export async function checkEndpoints(
  { rpc, config }: { rpc: Rpc; config: ChainConfig },
  describe: (answered: Answered) => string,
): Promise<Diagnosis[]> {
  const probes = await Promise.all(rpc.pool.members.map((member) => probe(rpc.pool, member)))
  const heights = probes.flatMap((found) => ('height' in found ? [found.height] : []))
  const enough = heights.length > (rpc.needsQuorum ? probes.length / 2 : 0)
  const key = `chains.${config.name}.rpcUrls`
  return probes.map((found) => {
    if ('error' in found) {
      if (isRpcError(found.error, 'wrong-chain'))
        return problem('chain-id', `${found.error.message.replace(/^t/, 'T')}.`, `Correct ${key} or chainId.`)
      const detail = `${found.host} does not answer: ${errorText(found.error)}.`
      return (enough ? warning : problem)('rpc', detail, `Correct or replace it in ${key}.`)
    }
    const lag = Math.max(...heights) - found.height
    if (lag * config.blockTimeMs > TOLERATED_LAG_MS)
      return warning(
        'rpc',
        `${found.host} is ${lag} blocks behind another endpoint.`,
        `Let it sync, or replace it in ${key}.`,
      )
    return ok('rpc', `${found.host} ${describe(found)}.`)
  })
}
