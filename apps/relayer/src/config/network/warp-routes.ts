import type { Hex } from 'viem'
import { groupBy } from '../../support/collections.ts'
import { loadBuiltIn } from '../built-in/chains.ts'
import type { MatchingList, MatchingRule } from '../matching-list.ts'
import { enter, type Place, refuse } from '../reading/place.ts'
import { didYouMean, normalise, printable } from '../spelling.ts'
import type { ChainConfig, WarpRoute } from '../types.ts'
import { type KnownRoutes, type RouteLeg, sharesCollateral } from './known-routes.ts'
import { chainsOf, type RouteFile, readBuiltInRoute, readOwnRoute } from './route-files.ts'

/** The standards of routers whose hooks may send messages. */
const HAS_HOOKS = /^(Evm|Tron|$)/

type Routers = ReadonlyMap<number, Hex[]>

async function findRoute(
  place: Place,
  id: string,
  folder: string | undefined,
): Promise<RouteFile | undefined> {
  const found = (folder && (await readOwnRoute(folder, id, place.report))) || (await readBuiltInRoute(id))
  if (found) return found
  const builtIn = await loadBuiltIn()
  const fix = didYouMean(id, Object.keys(builtIn.warpRoutes)) || ' Set registry to a folder that has it.'
  place.report.missing(place.path, place.source, `${printable(id)} is not in the ${builtIn.source}.${fix}`)
  return undefined
}

/** Looks in the `registry` folder, and then among the built-in routes. `place` is that of `warpRoutes`. */
export async function findRoutes(
  place: Place,
  ids: string[],
  folder: string | undefined,
): Promise<RouteFile[]> {
  const routes = new Map<string, RouteFile>()
  for (const id of ids) {
    const route = await findRoute(place, id, folder)
    if (!route) continue
    const named = { ...place, source: route.source }
    if (!route.routers.every(({ chain, address }) => /^[\w.-]{1,40}$/.test(chain) && address !== ''))
      refuse(named, `${route.id} has a token with no valid chainName or addressOrDenom. Give each both.`)
    else if (chainsOf(route).length < 2)
      refuse(
        named,
        `${route.id} has no Hyperlane routers on two chains. List them in its tokens, or remove it.`,
      )
    else routes.set(route.id, route)
  }
  return [...routes.values()]
}

/** One rule for each direction between two relayed chains of the route. */
function toWarpRoute(place: Place, route: RouteFile, chains: ChainConfig[]): WarpRoute {
  const { id } = route
  const legs = new Map<number, Hex[]>()
  const leftOut = new Set<string>()
  const withHooks = new Set<number>()
  for (const { chain: name, address, standard } of route.routers) {
    const domain = chains.find((chain) => normalise(chain.name) === normalise(name))?.domainId
    const router = place.ids.parseAccount(address)
    if (domain !== undefined && HAS_HOOKS.test(standard)) withHooks.add(domain)
    if (domain === undefined) leftOut.add(name)
    else if (router) legs.set(domain, [...(legs.get(domain) ?? []), router])
    else refuse({ ...place, source: route.source }, `${id} has no valid address on ${name}. Correct it.`)
  }
  const others = [...leftOut].join(', ')
  if (leftOut.size > 0 && legs.size < 2)
    refuse(
      place,
      `${id} needs two of its chains in relayChains. Add one of ${others}, or remove relayChains.`,
    )
  else if (leftOut.size > 0)
    place.report.notice(
      place.path,
      place.source,
      `${id} is not relayed to or from ${others}: see relayChains.`,
    )
  return {
    id,
    matchingList: rulesBetween(legs, legs),
    ...(withHooks.size > 1 && { companionDomains: [...withHooks] }),
  }
}

function rulesBetween(senders: Routers, recipients: Routers): MatchingList {
  return [...senders].flatMap(([origin, senderAddress]) =>
    [...recipients]
      .filter(([destination]) => destination !== origin)
      .map(([destination, recipientAddress]) => ({
        originDomain: [origin],
        senderAddress,
        destinationDomain: [destination],
        recipientAddress,
      })),
  )
}

const byDomain = (legs: readonly RouteLeg[]): Routers =>
  new Map(
    [...groupBy(legs, ({ domain }) => domain)].map(([domain, own]) => [
      domain,
      own.map(({ router }) => router),
    ]),
  )

/** Adds the transfers to and from the routers of other routes that share its collateral. */
function withPartners(route: WarpRoute, known: KnownRoutes): WarpRoute {
  const found = known.find(route.id)
  if (!found) return route
  const [own, partners] = [byDomain(found.legs.filter(sharesCollateral)), byDomain(known.partnersOf(found))]
  const shared = [...rulesBetween(own, partners), ...rulesBetween(partners, own)]
  return { ...route, matchingList: [...route.matchingList, ...shared] }
}

/** `place` is that of `warpRoutes`. The known routes are read only for a route that shares collateral. */
export async function toWarpRoutes(
  place: Place,
  files: readonly RouteFile[],
  chains: ChainConfig[],
  knownRoutes: () => Promise<KnownRoutes>,
): Promise<WarpRoute[]> {
  const routes = files.map((file) => toWarpRoute(place, file, chains))
  if (!files.some(({ routers }) => routers.some(sharesCollateral))) return routes
  const known = await knownRoutes()
  return routes.map((route) => withPartners(route, known))
}

const ROUTER_FIELDS = ['originDomain', 'senderAddress', 'destinationDomain', 'recipientAddress'] as const

/** Whether some message could match both. */
const overlap = (a: MatchingRule, b: MatchingRule): boolean =>
  ROUTER_FIELDS.every((field) => {
    const [ours, theirs]: (readonly unknown[] | undefined)[] = [a[field], b[field]]
    return !ours || !theirs || ours.some((value) => theirs.includes(value))
  })

/** A `whitelist` beside `warpRoutes` narrows them, though it is often meant to add to them. */
export function noticeWhitelist(
  root: Place,
  routes: readonly WarpRoute[],
  whitelist: MatchingList,
  chains: readonly ChainConfig[],
): void {
  if (routes.length === 0 || whitelist.length === 0) return
  const nameOf = (domains: number[] = []): string =>
    chains.find(({ domainId }) => domains.includes(domainId))?.name ?? ''
  const directions = (rules: MatchingList): string =>
    [
      ...new Set(
        rules.map((rule) => `from ${nameOf(rule.originDomain)} to ${nameOf(rule.destinationDomain)}`),
      ),
    ].join(', ')
  const losses = routes.flatMap(({ id, matchingList }) => {
    const passing = (rule: MatchingRule): MatchingList => whitelist.filter((other) => overlap(rule, other))
    const shut = matchingList.filter((rule) => passing(rule).length === 0)
    if (shut.length === matchingList.length) return [`No transfer of ${id} can pass.`]
    const narrowed = matchingList.filter(
      (rule) =>
        !shut.includes(rule) && passing(rule).every(({ bodyRegex, messageId }) => bodyRegex ?? messageId),
    )
    return [
      ...(shut.length > 0 ? [`No transfer of ${id} ${directions(shut)} can pass.`] : []),
      ...(narrowed.length > 0
        ? [`Of ${id} ${directions(narrowed)}, only those with a matching body or id can pass.`]
        : []),
    ]
  })
  const rules = routes.flatMap(({ matchingList }) => matchingList)
  const idle = whitelist.flatMap((rule, at) =>
    rules.some((other) => overlap(rule, other)) ? [] : [`whitelist[${at}]`],
  )
  const namesEnds = whitelist.every(
    ({ senderAddress, recipientAddress }) => senderAddress ?? recipientAddress,
  )
  if (namesEnds && routes.some(({ companionDomains }) => companionDomains))
    losses.push("A hook's companion message can pass only if a rule names that hook.")
  const { path, source } = enter(root, 'whitelist')
  const sentences = [
    'is set beside warpRoutes, and a message must pass both.',
    ...losses,
    ...(idle.length > 0
      ? [`No transfer matches ${idle.join(' or ')}, and a rule adds nothing to the routes.`]
      : []),
    'To relay more than the routes, remove warpRoutes and list their routers and hooks in whitelist.',
  ]
  root.report.notice(path, source, sentences.join(' '))
}
