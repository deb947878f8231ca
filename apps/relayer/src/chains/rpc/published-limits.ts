import type { RateLimit, RpcEndpointConfig } from '../../config/types.ts'

export interface RateLimits {
  total?: RateLimit
  perMethod?: RateLimit
}

/** What the operators of public endpoints allow one IP address. */
const PUBLISHED: [host: RegExp, limits: RateLimits][] = [
  // https://solana.com/docs/references/clusters
  [
    /^api\.(mainnet|mainnet-beta|devnet|testnet)\.solana\.com$/,
    { total: { requests: 100, seconds: 10 }, perMethod: { requests: 40, seconds: 10 } },
  ],
  // https://docs.jito.wtf/lowlatencytxnsend. Each region has a host, and a limit, of its own.
  [/\.block-engine\.jito\.wtf$/, { total: { requests: 1, seconds: 1 } }],
]

/** The operator's limit, or else the published one. A Jito key brings a higher limit, which is not published. */
export function rateLimitsOf({ url, headers, rateLimit }: RpcEndpointConfig): RateLimits {
  const { hostname, searchParams } = new URL(url)
  const hasKey = 'x-jito-auth' in headers || searchParams.has('uuid')
  const published = hasKey ? undefined : PUBLISHED.find(([host]) => host.test(hostname))?.[1]
  return { total: rateLimit ?? published?.total, perMethod: published?.perMethod }
}

/** How many requests of one method a second the most generous of these endpoints takes. */
export function bestRateOf(endpoints: readonly RpcEndpointConfig[]): number {
  const perSecond = (limit: RateLimit | undefined): number =>
    limit ? limit.requests / limit.seconds : Number.POSITIVE_INFINITY
  return Math.max(
    ...endpoints
      .map(rateLimitsOf)
      .map(({ total, perMethod }) => Math.min(perSecond(total), perSecond(perMethod))),
  )
}
