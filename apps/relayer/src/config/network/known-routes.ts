// Every warp route that Ferry can name, whether or not `warpRoutes` lists it.
import type { Hex } from '@ferry/codec'
import { formatUnits } from 'viem/utils'
import { groupBy } from '../../support/collections.ts'
import { closest, normalise, printable } from '../spelling.ts'

const MAX_NEAR_MISSES = 5

/** A message carries a token's smallest units times this. */
export interface Scale {
  numerator: bigint
  denominator: bigint
}

/** A route's router on one relayed chain. */
export interface RouteLeg {
  domain: number
  /** 32 bytes, as a message carries it. */
  router: Hex
  /** Outside text, bounded and with no control characters. */
  symbol: string
  /** `undefined` when the route's file gives none. */
  decimals: number | undefined
  scale: Scale
  /** As in `EvmHypCollateral`. May be empty. */
  standard: string
}

export interface KnownRoute {
  id: string
  /** Whether `warpRoutes` names it. */
  listed: boolean
  /** On two relayed chains or more. A chain may have several. */
  legs: RouteLeg[]
}

/** Where a message runs. `route` has `from`, and lacks `to` only between routes that share collateral. */
export interface RoutePath {
  route: KnownRoute
  from: RouteLeg
  to: RouteLeg
}

export interface MessageEnds {
  originDomain: number
  sender: string
  destinationDomain: number
  recipient: string
}

/** Such a router also sends to the routers of other routes, once `hyperlane warp combine` has enrolled them. */
export const sharesCollateral = ({ standard }: { standard: string }): boolean =>
  standard.includes('CrossCollateral')

/** An amount in a message from this leg, in whole tokens. Exact unless the scale is not a power of ten. */
export function wholeTokens(amount: bigint, { decimals, scale }: RouteLeg): string | undefined {
  if (decimals === undefined) return undefined
  const extraDigits = `${scale.numerator}`.length - 1
  const units = (amount * scale.denominator * 10n ** BigInt(extraDigits)) / scale.numerator
  return formatUnits(units, decimals + extraDigits)
}

const routerKey = (domain: number, router: string): string => `${domain} ${router}`

export class KnownRoutes {
  readonly all: readonly KnownRoute[]
  readonly #byRouter: Map<string, { route: KnownRoute; leg: RouteLeg }[]>

  /** Where routes share a router, the first one that fits a message names it. */
  constructor(routes: readonly KnownRoute[]) {
    this.all = routes
    const legs = routes.flatMap((route) => route.legs.map((leg) => ({ route, leg })))
    this.#byRouter = groupBy(legs, ({ leg }) => routerKey(leg.domain, leg.router))
  }

  /** The routes that have this router, which is 32 bytes of lowercase hex. */
  at(domain: number, router: string): readonly { route: KnownRoute; leg: RouteLeg }[] {
    return this.#byRouter.get(routerKey(domain, router)) ?? []
  }

  /** For a Hyperlane message between two routers. */
  between({ originDomain, sender, destinationDomain, recipient }: MessageEnds): RoutePath | undefined {
    const targets = this.at(destinationDomain, recipient)
    for (const { route, leg: from } of this.at(originDomain, sender)) {
      const target =
        targets.find((other) => other.route === route) ??
        targets.find(({ leg }) => sharesCollateral(from) && sharesCollateral(leg))
      if (target) return { route, from, to: target.leg }
    }
    return undefined
  }

  /**
   * The routers of other routes that share this one's collateral: those that a combined route joins it with, and for
   * a listed route those of the other listed ones.
   */
  partnersOf(route: KnownRoute): RouteLeg[] {
    const sharing = route.legs.filter(sharesCollateral)
    if (sharing.length === 0) return []
    const related = [
      ...sharing.flatMap(({ domain, router }) => this.at(domain, router).map((found) => found.route)),
      ...this.all.filter(({ listed }) => listed && route.listed),
    ]
    const keyOf = ({ domain, router }: RouteLeg): string => routerKey(domain, router)
    const partners = new Map(
      related.flatMap(({ legs }) => legs.filter(sharesCollateral)).map((leg) => [keyOf(leg), leg]),
    )
    for (const leg of route.legs) partners.delete(keyOf(leg))
    return [...partners.values()]
  }

  /** Each direction in which the route's routers may send. */
  pathsOf(route: KnownRoute): RoutePath[] {
    const partners = this.partnersOf(route)
    return route.legs.flatMap((from) =>
      [...route.legs, ...(sharesCollateral(from) ? partners : [])]
        .filter(({ domain }) => domain !== from.domain)
        .map((to) => ({ route, from, to })),
    )
  }

  /** Letter case and separators do not count. */
  find(id: string): KnownRoute | undefined {
    return this.all.find((route) => route.id === id) ?? this.all.find((route) => same(route.id, id))
  }

  /** Why `find` gave nothing, with the near misses. It completes a sentence that starts with the field's name. */
  unknown(written: string): string {
    const ids = this.all.map(({ id }) => id)
    const [symbol = ''] = written.split('/')
    const alike = ids.filter((id) => id.split('/').some((part) => same(part, symbol)))
    const near = [...new Set([closest(written, ids) ?? [], alike].flat())].slice(0, MAX_NEAR_MISSES)
    const fix =
      near.length > 0
        ? `Did you mean ${near.join(' or ')}?`
        : 'Write it as in ETH/viction. `ferry routes --all` lists them.'
    return `names no known route between the relayed chains: ${printable(written)}. ${fix}`
  }
}

const same = (a: string, b: string): boolean => normalise(a) === normalise(b)
