import type { Hex } from 'viem'
import { loadBuiltIn } from '../built-in/chains.ts'
import type { MatchingList } from '../matching-list.ts'
import { type Place, refuse } from '../reading/place.ts'
import { didYouMean, normalise, printable } from '../spelling.ts'
import type { ChainConfig, WarpRoute } from '../types.ts'
import { chainsOf, type RouteFile, readBuiltInRoute, readOwnRoute } from './route-files.ts'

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
export function toWarpRoute(place: Place, route: RouteFile, chains: ChainConfig[]): WarpRoute {
  const { id } = route
  const legs = new Map<number, Hex[]>()
  const leftOut = new Set<string>()
  for (const { chain: name, address } of route.routers) {
    const domain = chains.find((chain) => normalise(chain.name) === normalise(name))?.domainId
    const router = place.ids.parseAccount(address)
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

  const matchingList: MatchingList = [...legs].flatMap(([origin, senderAddress]) =>
    [...legs]
      .filter(([destination]) => destination !== origin)
      .map(([destination, recipientAddress]) => ({
        originDomain: [origin],
        senderAddress,
        destinationDomain: [destination],
        recipientAddress,
      })),
  )
  return { id, matchingList }
}
