// Warp routes as Hyperlane's registry writes them, from the `registry` folder or built in.
import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { plainText } from '../../support/text.ts'
import { loadBuiltIn } from '../built-in/chains.ts'
import type { IdParser } from '../id-parser.ts'
import { Report } from '../reading/report.ts'
import { listFolder, readSettingsFile } from '../sources/files.ts'
import { readRegistryFile } from '../sources/registry.ts'
import { childOf, type Setting } from '../sources/setting.ts'
import { normalise } from '../spelling.ts'
import type { KindSettings } from './chain-kind.ts'
import { type KnownRoute, KnownRoutes, type RouteLeg, type Scale } from './known-routes.ts'

const ROUTES_FOLDER = 'deployments/warp_routes'
const ROUTE_FILE = /^([\w.+-]+)-config\.(?:ya?ml|json)$/
const MAX_SYMBOL_LENGTH = 24
const UNSCALED: Scale = { numerator: 1n, denominator: 1n }

/** As written, since a chain that is not relayed may have addresses of any form. */
interface RouterEntry {
  chain: string
  address: string
  standard: string
  symbol: string
  decimals: number | undefined
  scale: Scale | undefined
}

export interface RouteFile {
  id: string
  source: string
  routers: RouterEntry[]
}

function textOf(setting: Setting | undefined, key: string): string {
  const value = childOf(setting, key)?.value
  return typeof value === 'string' ? value.trim() : ''
}

function writtenScale(token: Setting | undefined): Scale | undefined {
  const scale = childOf(token, 'scale')
  const parts = [textOf(token, 'scale') || textOf(scale, 'numerator'), textOf(scale, 'denominator') || '1']
  const [numerator, denominator] = parts.map((part) => (/^[1-9]\d{0,77}$/.test(part) ? BigInt(part) : 0n))
  return numerator && denominator ? { numerator, denominator } : undefined
}

function toRouterEntry(token: Setting): RouterEntry {
  const decimals = textOf(token, 'decimals')
  return {
    chain: textOf(token, 'chainName'),
    address: textOf(token, 'addressOrDenom'),
    standard: textOf(token, 'standard'),
    symbol: textOf(token, 'symbol'),
    decimals: /^\d\d?$/.test(decimals) ? Number(decimals) : undefined,
    scale: writtenScale(token),
  }
}

/** A route may also list tokens that move by another bridge. Only a router's `standard` has Hyp in it. */
function toRouteFile(id: string, file: Setting): RouteFile {
  const tokens = childOf(file, 'tokens')?.value
  const routers = (Array.isArray(tokens) ? tokens : [])
    .map(toRouterEntry)
    .filter(({ standard }) => /^$|Hyp/.test(standard))
  return { id, source: file.source, routers }
}

export function chainsOf({ routers }: RouteFile): string[] {
  return [...new Set(routers.map(({ chain }) => chain))]
}

/** The CLI often leaves `scale` out of a route's file, and keeps it only in the file that it deployed from. */
async function withDeployedScales(route: RouteFile, folder: string): Promise<RouteFile> {
  const [symbol = '', name] = route.id.split('/')
  const deployed = await readRegistryFile(join(folder, ROUTES_FOLDER, symbol), `${name}-deploy`, new Report())
  const routers = route.routers.map((entry) => ({
    ...entry,
    scale: entry.scale ?? writtenScale(childOf(deployed, entry.chain)),
  }))
  return { ...route, routers }
}

export async function readOwnRoute(
  folder: string,
  id: string,
  report: Report,
): Promise<RouteFile | undefined> {
  const [symbol = '', name] = id.split('/')
  const file = await readRegistryFile(join(folder, ROUTES_FOLDER, symbol), `${name}-config`, report)
  return file && withDeployedScales(toRouteFile(id, file), folder)
}

/** The routes that the folder has a file for. None is read. */
export async function listOwnRoutes(folder: string): Promise<{ id: string; path: string }[]> {
  const list = async (path: string): Promise<string[]> => (await listFolder(path).catch(() => [])) ?? []
  const root = join(folder, ROUTES_FOLDER)
  const routes = []
  for (const symbol of await list(root))
    for (const fileName of await list(join(root, symbol))) {
      const name = ROUTE_FILE.exec(fileName)?.[1]
      if (name !== undefined) routes.push({ id: `${symbol}/${name}`, path: join(root, symbol, fileName) })
    }
  return routes
}

/** The folder's routes that may join two of these chains. Nobody asked for them, so a broken file is passed over. */
async function readOwnRoutes(folder: string, chainNames: readonly string[]): Promise<RouteFile[]> {
  const routes: RouteFile[] = []
  for (const { id, path } of await listOwnRoutes(folder)) {
    // A clone of the registry has hundreds of routes, and parsing them all takes seconds.
    const text = normalise(await readFile(path, 'utf8').catch(() => ''))
    if (chainNames.filter((chain) => text.includes(normalise(chain))).length < 2) continue
    const [file] = await readSettingsFile(path, 'registry', new Report())
    if (file) routes.push(await withDeployedScales(toRouteFile(id, file), folder))
  }
  return routes
}

export async function readBuiltInRoute(id: string): Promise<RouteFile | undefined> {
  const { warpRoutes, toSetting } = await loadBuiltIn()
  const found = Object.entries(warpRoutes).find(([known]) => normalise(known) === normalise(id))
  return found && toRouteFile(found[0], toSetting(...found))
}

/** The built-in routes that join two of these built-in chains. */
async function readBuiltInRoutes(chainNames: readonly string[]): Promise<RouteFile[]> {
  const { warpRoutes, toSetting } = await loadBuiltIn()
  return Object.entries(warpRoutes)
    .filter(([, { tokens }]) => tokens.filter(({ chainName }) => chainNames.includes(chainName)).length > 1)
    .map(([id, route]) => toRouteFile(id, toSetting(id, route)))
}

/** How many of a message's units make one token. */
const unitsPerToken = ({ decimals = 0, scale = UNSCALED }: RouterEntry): bigint =>
  (10n ** BigInt(decimals) * scale.numerator) / scale.denominator

/**
 * All routers of a route count in one unit. The registry leaves out the scale of routers that keep it on chain, and
 * of some early ones, which scale up to the most decimals in the route.
 */
function scaleOf(entry: RouterEntry, { routers }: RouteFile, kinds: readonly KindSettings[]): Scale {
  if (entry.scale || entry.decimals === undefined) return entry.scale ?? UNSCALED
  const unscaled = kinds.flatMap(({ unscaledStandard }) => unscaledStandard ?? [])
  const telling = routers.filter(
    ({ standard, scale }) => scale || !unscaled.some((start) => standard.startsWith(start)),
  )
  const [shared = 0n] = (telling.length > 0 ? telling : routers)
    .map(unitsPerToken)
    .sort((a, b) => Number(b - a))
  const own = unitsPerToken(entry)
  if (shared === 0n) return UNSCALED
  return shared >= own
    ? { numerator: shared / own, denominator: 1n }
    : { numerator: 1n, denominator: own / shared }
}

type DomainOf = (chainName: string) => number | undefined

function legsOf(file: RouteFile, domainOf: DomainOf, { ids, kinds }: RouteSources): RouteLeg[] {
  return file.routers.flatMap((entry) => {
    const domain = domainOf(entry.chain)
    const router = domain === undefined ? undefined : ids.parseAccount(entry.address)
    if (domain === undefined || !router) return []
    const symbol = plainText(entry.symbol || file.id.split('/')[0] || '', MAX_SYMBOL_LENGTH)
    const { decimals } = entry
    return [
      {
        domain,
        router,
        symbol,
        decimals,
        scale: scaleOf(entry, file, kinds),
        standard: plainText(entry.standard, 64),
      },
    ]
  })
}

interface RouteSources {
  /** Those of `warpRoutes`. */
  listed: readonly RouteFile[]
  folder: string | undefined
  chains: readonly { name: string; domainId: number }[]
  ids: IdParser
  kinds: readonly KindSettings[]
}

/** Listed routes come first, then the folder's, then the built-in ones. In each group, a part comes before its whole. */
export async function readKnownRoutes(sources: RouteSources): Promise<KnownRoutes> {
  const { listed, folder, chains } = sources
  const byName: DomainOf = (chainName) =>
    chains.find(({ name }) => normalise(name) === normalise(chainName))?.domainId
  // An operator may call a built-in chain by another name, or give its name to a chain of their own.
  const builtInDomains = new Map(
    Object.entries((await loadBuiltIn()).chains)
      .map(([name, { settings }]) => [name, settings.domainId] as const)
      .filter(([, domain]) => chains.some(({ domainId }) => domainId === domain)),
  )
  const names = chains.map(({ name }) => name)
  const groups: [readonly RouteFile[], DomainOf][] = [
    [listed, byName],
    [folder ? await readOwnRoutes(folder, names) : [], byName],
    [await readBuiltInRoutes([...builtInDomains.keys()]), (name) => builtInDomains.get(name)],
  ]
  const placeOf = ({ domain }: RouteLeg): number => chains.findIndex(({ domainId }) => domainId === domain)
  const routes = new Map<string, KnownRoute>()
  for (const [files, domainOf] of groups)
    for (const file of files.toSorted((a, b) => a.routers.length - b.routers.length)) {
      // The CLI lists a route's chains in whichever order they finished deploying.
      const legs = legsOf(file, domainOf, sources).sort((a, b) => placeOf(a) - placeOf(b))
      if (!routes.has(file.id) && new Set(legs.map(({ domain }) => domain)).size > 1)
        routes.set(file.id, { id: file.id, listed: files === listed, legs })
    }
  return new KnownRoutes([...routes.values()])
}
