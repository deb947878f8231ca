import { ReadCache } from '@ferry/io/read-cache'
import type { Wait } from '../../core/record.ts'
import { plainText } from '../../support/text.ts'
import type { EndpointPool } from '../rpc/endpoint-pool.ts'

/** Earlier versions name the block under construction differently, and have no tips. */
const SPOKEN = /^0\.(9|10)\.\d/
/** A provider may upgrade at any time. */
const RECHECK_MS = 60_000

export interface EndpointVersion {
  host: string
  version: string
  isSpoken: boolean
}

export const unspokenVersion = (chain: string, { host, version }: EndpointVersion): Wait => ({
  reason: 'rpc-version-unsupported',
  detail: `${host} speaks Starknet RPC ${version}, and Ferry speaks 0.9 and 0.10.`,
  remedy: `Put an endpoint of such a version in chains.${chain}.rpcUrls. Most choose it by the path, as in /rpc/v0_10.`,
  retry: RECHECK_MS,
})

/** Which version of Starknet's RPC each endpoint speaks. */
export class Versions {
  readonly #pool: EndpointPool
  readonly #chain: string
  readonly #known = new ReadCache<{ version?: EndpointVersion }>({ max: 100, ttl: RECHECK_MS })

  constructor(pool: EndpointPool, chain: string) {
    this.#pool = pool
    this.#chain = chain
  }

  /** One for each endpoint, which is `undefined` if it does not say. */
  each(): Promise<EndpointVersion | undefined>[] {
    return this.#pool.members.map(async ({ endpoint }, at) => {
      const ask = async (): Promise<{ version?: EndpointVersion }> => {
        const reply = await endpoint.request({ method: 'starknet_specVersion', params: [] }).catch(() => {})
        if (typeof reply !== 'string') return {}
        return {
          version: { host: endpoint.host, version: plainText(reply, 20), isSpoken: SPOKEN.test(reply) },
        }
      }
      return (await this.#known.get(`${at}`, ask)).version
    })
  }

  /** Set when some endpoint names its version, and Ferry speaks that of none. */
  wait(): Promise<Wait | undefined> {
    const spoken = this.each().map(async (asked) => (await asked)?.isSpoken || Promise.reject(await asked))
    return Promise.any(spoken).then(
      () => undefined,
      ({ errors }: AggregateError) => {
        const named: EndpointVersion | undefined = errors.find(Boolean)
        return named && unspokenVersion(this.#chain, named)
      },
    )
  }
}
