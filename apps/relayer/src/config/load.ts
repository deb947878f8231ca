import { existsSync } from 'node:fs'
import { addBuiltInChains, chainsWithoutLimit, unlimitedSpending } from './built-in/chains.ts'
import { anyChainIds } from './id-parser.ts'
import type { ChainEntry, KindSettings } from './network/chain-kind.ts'
import { kindsOf, readChains } from './network/chains.ts'
import type { KnownRoutes } from './network/known-routes.ts'
import { onChains } from './network/protocols.ts'
import { chainsOf, type RouteFile, readKnownRoutes } from './network/route-files.ts'
import { findRoutes, noticeWhitelist, toWarpRoutes } from './network/warp-routes.ts'
import { type Field, object, readField, type ValuesOf } from './reading/field.ts'
import { enter, INVALID, isSet, type Place, type Read } from './reading/place.ts'
import { Report, type ShownValue } from './reading/report.ts'
import { relayerFields, unneededVariables } from './schema/relayer.ts'
import { validatorFields } from './schema/validator.ts'
import { readConfigFiles, resolvePath } from './sources/files.ts'
import { environmentOverrides, flagOverrides, overrideLayer } from './sources/overrides.ts'
import { NO_REGISTRY, type Registry, readRegistry } from './sources/registry.ts'
import { childOf, childrenOf, merge, type Setting } from './sources/setting.ts'
import { didYouMean, normalise } from './spelling.ts'
import type { ChainConfig, Config, Environment } from './types.ts'

export interface LoadOptions {
  /** Only the settings: no command word. */
  argv: string[]
  env: Environment
  cwd: string
  kinds: readonly KindSettings[]
  /** False for commands that send nothing. */
  needsSigner?: boolean
  /** The only source, where a program gives the config. No file, `HYP_*` variable or flag is then read. */
  settings?: Setting
}

export type LoadResult = { ok: true; config: Config; notices: string[] } | { ok: false; problems: string[] }

export interface Inspection {
  /** Absent if there is a problem. */
  config: Config | undefined
  problems: string[]
  notices: string[]
  values: ShownValue[]
}

type Settings = ValuesOf<typeof relayerFields>

/** Chains are read apart. The official config's `ccrRouters` and the CLI's `HYP_KEY` are for other programs. */
export const FOREIGN_KEYS: readonly string[] = ['chains', 'ccrRouters', 'key', '$schema']

// One file may serve a relayer and its validators.
const topLevel = object(relayerFields, { tolerate: [...FOREIGN_KEYS, ...Object.keys(validatorFields)] })

/** Reads a key ahead of the rest. Any problem with it is reported when its turn comes. */
function peek<Key extends keyof Settings>(root: Place, key: Key): Read<Settings[Key]> {
  return readField({ ...root, report: new Report() }, key, relayerFields[key] as Field<Settings[Key]>)
}

function validOr<T>(read: Read<T>, fallback: T): T {
  return read === INVALID ? fallback : read
}

/** The valid names alone, so that one bad name hides no problem of the other chains. */
function validNames(root: Place, key: 'relayChains' | 'warpRoutes'): string[] {
  const report = new Report()
  readField({ ...root, report }, key, relayerFields[key])
  return report.values.flatMap(({ value }) => (typeof value === 'string' ? [value] : []))
}

/** Merges the sources. Where a chain's name ends in a variable's name depends on which chains there are. */
type MergeFor = (chainNames: string[]) => Place

export async function readSources(
  { argv, env, cwd, settings }: Omit<LoadOptions, 'kinds'>,
  report: Report,
): Promise<MergeFor> {
  const top = { path: [], strict: false, ids: anyChainIds([]), report }
  if (settings) return () => ({ ...top, setting: settings, source: settings.source })
  const files = await readConfigFiles(cwd, env.CONFIG_FILES ?? '', report)
  const overrides = [environmentOverrides(env), flagOverrides(argv, report)]
  const inFiles = files.flatMap((file) => [...childrenOf(childOf(file, 'chains')).keys()])
  return (chainNames) => {
    const layers = [...files, ...overrides.map((layer) => overrideLayer(layer, [...inFiles, ...chainNames]))]
    const setting = layers.reduce<Setting | undefined>(merge, undefined)
    return { ...top, setting, source: 'files, environment and flags' }
  }
}

interface Selection {
  names: string[]
  fromRoutes: boolean
  routes: RouteFile[]
  registry: Registry
}

/** Which chains are relayed, and what the `registry` folder says of them. */
async function selectChains(root: Place, cwd: string): Promise<Selection> {
  const written = validOr(peek(root, 'registry'), undefined)
  const folder = written && resolvePath(cwd, written)
  const routes = await findRoutes(enter(root, 'warpRoutes'), validNames(root, 'warpRoutes'), folder)
  const fromRoutes = !isSet(enter(root, 'relayChains'))
  const names = fromRoutes ? routes.flatMap(chainsOf) : validNames(root, 'relayChains')
  const { source } = enter(root, 'registry')
  const registry = folder ? await readRegistry({ folder, source, wanted: names }, root.report) : NO_REGISTRY
  return { names, fromRoutes, routes, registry }
}

function requireChains(root: Place): void {
  if (isSet(enter(root, 'relayChains')) || isSet(enter(root, 'warpRoutes'))) return
  const fix = 'Set it in a file, as HYP_RELAYCHAINS or as --relayChains, or name a route in warpRoutes.'
  root.report.missing(['relayChains'], root.source, `is missing. ${fix}`)
}

function exemptChains(root: Place, names: string[], chains: ChainConfig[]): string[] {
  const { path, source } = enter(root, 'skipTransactionGasLimitFor')
  return names.flatMap((written) => {
    const chain = chains.find(
      ({ name, domainId }) => normalise(name) === normalise(written) || `${domainId}` === written,
    )
    if (chain) return [chain.name]
    const guess = didYouMean(
      written,
      chains.map(({ name }) => name),
    )
    root.report.notice(path, source, `${written} is not relayed, so it is ignored.${guess}`)
    return []
  })
}

function resolvePlugin(cwd: string, name: string): string {
  const path = resolvePath(cwd, name)
  return /^[./~]/.test(name) || (/\.[cm]?[jt]s$/.test(name) && existsSync(path)) ? path : name
}

async function assemble(
  root: Place,
  settings: Settings,
  chains: ChainEntry[],
  routes: RouteFile[],
  { cwd, kinds }: LoadOptions,
): Promise<Config> {
  const {
    // Folded into the chains.
    relayChains,
    registry,
    defaultSigner,
    defaultRpcConsensusType,
    // Reshaped below.
    redisUrl,
    relayApiEnabled: enabled,
    relayApiPort: port,
    relayApiRateLimitMaxRequests: rateLimitMaxRequests,
    relayApiRateLimitWindowSecs: rateLimitWindowSecs,
    relayApiCorsOrigins: corsOrigins,
    cctp,
    layerZero,
    ormp,
    ...plain
  } = settings
  if (!plain.igpIndexingEnabled && plain.gasPaymentEnforcement.some(({ policy }) => policy.type !== 'none')) {
    const { path, source } = enter(root, 'igpIndexingEnabled')
    root.report.notice(path, source, 'is false, so no message will pass a rule that asks for a payment.')
  }
  const folder = registry && resolvePath(cwd, registry)
  let known: Promise<KnownRoutes> | undefined
  const knownRoutes = (): Promise<KnownRoutes> =>
    (known ??= readKnownRoutes({ listed: routes, folder, chains, ids: root.ids, kinds }))
  const warpRoutes = await toWarpRoutes(enter(root, 'warpRoutes'), routes, chains, knownRoutes)
  noticeWhitelist(root, warpRoutes, plain.whitelist, chains)
  const ormpOnChains = onChains(root, 'ormp', ormp, chains)
  return {
    ...plain,
    warpRoutes: plain.warpRoutes && warpRoutes,
    knownRoutes,
    metricAppContexts: [
      ...plain.metricAppContexts,
      ...warpRoutes.map(({ id, matchingList }) => ({ name: id, matchingList })),
    ],
    chains: chains.map(({ cctp, layerZero, ormp, ...chain }) => chain),
    ids: root.ids,
    roles: [...new Set(plain.roles)],
    db: resolvePath(cwd, plain.db),
    redis: redisUrl,
    // No prefix that an operator can set has a +, so a dry run never touches a live deployment's keys.
    redisPrefix: plain.dryRun ? `${plain.redisPrefix}+dry-run` : plain.redisPrefix,
    skipTransactionGasLimitFor: exemptChains(root, plain.skipTransactionGasLimitFor, chains),
    ismPlugins: plain.ismPlugins.map((name) => resolvePlugin(cwd, name)),
    relayApi: { enabled, port, rateLimitMaxRequests, rateLimitWindowSecs, corsOrigins },
    protocols: {
      cctp: onChains(root, 'cctp', cctp, chains),
      layerZero: onChains(root, 'layerZero', layerZero, chains),
      ...(ormpOnChains && { ormp: ormpOnChains }),
    },
  }
}

/** Loads the config, and keeps all that `ferry config` prints about it. Uses no network. */
export async function inspectConfig(options: LoadOptions): Promise<Inspection> {
  const { env, cwd, kinds, needsSigner = true } = options
  const report = new Report()
  const mergeFor = await readSources(options, report)
  const { names, fromRoutes, routes, registry: folder } = await selectChains(mergeFor([]), cwd)
  const merged = mergeFor(names)
  const { registry, mainnets } = await addBuiltInChains(merged, names, folder)
  const root = { ...merged, ids: anyChainIds(kinds, kindsOf(merged, names, registry, kinds)) }
  const settings = topLevel.read(root)
  requireChains(root)

  const sends = validOr(peek(root, 'roles'), []).some((role) => role === 'worker' || role === 'submitter')
  const chains = readChains(root, names, registry, {
    kinds,
    fromRoutes,
    env,
    cwd,
    signer: peek(root, 'defaultSigner'),
    needsSigner: needsSigner && sends && !validOr(peek(root, 'dryRun'), false),
    rpcConsensusType: validOr(peek(root, 'defaultRpcConsensusType'), 'fallback'),
  })
  for (const [name, reason] of Object.entries(unneededVariables))
    if (env[name] !== undefined) report.notice([name], 'environment', `is not needed. ${reason}`)

  const config =
    settings === INVALID || report.problems.size > 0
      ? undefined
      : await assemble(root, settings, chains, routes, options)
  const danger = config && sends && unlimitedSpending(root, config, mainnets)
  const unlimited = config && sends && !danger && chainsWithoutLimit(config, mainnets)
  if (unlimited) report.notice(['chains'], root.source, unlimited)
  // The other commands spend nothing, or only what they are asked to.
  if (danger)
    report[needsSigner ? 'problem' : 'notice'](['relayChains'], enter(root, 'relayChains').source, danger)
  return {
    config: report.problems.size > 0 ? undefined : config,
    problems: [...report.problems],
    notices: [...report.notices.values()],
    values: report.values,
  }
}

/** Merges files, `HYP_*` variables and flags. No problem or notice holds a secret. */
export async function loadConfig(options: LoadOptions): Promise<LoadResult> {
  const { config, problems, notices } = await inspectConfig(options)
  return config ? { ok: true, config, notices } : { ok: false, problems }
}

export type AdminAccess =
  | ({ ok: true } & Pick<Config, 'listenAddress' | 'metricsPort' | 'adminToken'>)
  | { ok: false; problems: string[] }

/** The settings that a client of the admin API needs. The rest of the config may be absent. */
export async function loadAdminAccess(options: Omit<LoadOptions, 'kinds'>): Promise<AdminAccess> {
  const report = new Report()
  const root = (await readSources(options, report))([])
  const listenAddress = readField(root, 'listenAddress', relayerFields.listenAddress)
  const metricsPort = readField(root, 'metricsPort', relayerFields.metricsPort)
  const adminToken = readField(root, 'adminToken', relayerFields.adminToken)
  if (
    listenAddress === INVALID ||
    metricsPort === INVALID ||
    adminToken === INVALID ||
    report.problems.size > 0
  )
    return { ok: false, problems: [...report.problems] }
  return { ok: true, listenAddress, metricsPort, adminToken }
}
