// The checks of `ferry doctor` that every kind of chain makes alike.
import type { ChainIds } from '../../core/chain-ids.ts'
import { type Diagnosis, ok, problem, warning } from '../../core/diagnosis.ts'
import { isRpcError } from '../../core/rpc-error.ts'
import { amount } from '../../support/format.ts'
import { errorText } from '../../support/text.ts'
import type { RpcChain } from './driver.ts'
import type { EndpointPool, Member } from './endpoint-pool.ts'

const TOLERATED_LAG_MS = 30_000
const FEW_DELIVERIES = 50n

interface Answered {
  height: number
  chainId: string
}

type Reading = { host: string } & (Answered | { error: unknown })

async function readEndpoint(pool: EndpointPool, member: Member): Promise<Reading> {
  const { host } = member.endpoint
  try {
    return { host, chainId: await pool.verifiedChainId(member), height: await pool.heightOf(member) }
  } catch (error) {
    return { host, error }
  }
}

/** Each endpoint on its own: a fallback hides one that is dead until the day it is needed. `describe` follows a host's name. */
export async function checkEndpoints(
  { rpc, config }: RpcChain,
  describe: (answered: Answered) => string,
): Promise<Diagnosis[]> {
  const readings = await Promise.all(rpc.pool.members.map((member) => readEndpoint(rpc.pool, member)))
  const heights = readings.flatMap((found) => ('height' in found ? [found.height] : []))
  const enough = heights.length > (rpc.needsQuorum ? readings.length / 2 : 0)
  const key = `chains.${config.name}.rpcUrls`
  return readings.map((found) => {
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

/** Whether each key can pay for deliveries that cost `each`, beside the `kept` that it may not spend. */
export function checkBalances(
  chain: RpcChain,
  ids: ChainIds,
  { each, kept }: { each: bigint; kept: bigint },
): Promise<Diagnosis[]> {
  const { name, nativeToken } = chain.config
  const fix = `Fund it on ${name}.`
  return Promise.all(
    chain.signers.map(async ({ address }) => {
      const balance = await chain.balance(address)
      const has = `${ids.showAccount(address)} has ${amount(balance, nativeToken)}`
      if (balance < kept + each)
        return problem(
          'balance',
          `${has}, and one delivery may need ${amount(kept + each, nativeToken)}.`,
          fix,
        )
      if (balance < each * FEW_DELIVERIES)
        return warning('balance', `${has}, enough for about ${(balance - kept) / each} deliveries.`, fix)
      return ok('balance', `${has}.`)
    }),
  )
}
