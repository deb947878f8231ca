import { addBuiltInChains } from './built-in/chains.ts'
import { anyChainIds } from './id-parser.ts'
import { FOREIGN_KEYS, type LoadOptions, readSources } from './load.ts'
import { readChains } from './network/chains.ts'
import { type Field, object, readField, type ValuesOf } from './reading/field.ts'
import { enter, INVALID, isSet, type Place, placeOf, type Read, refuse } from './reading/place.ts'
import { Report, type ShownValue, variableFor } from './reading/report.ts'
import { boolean } from './reading/values.ts'
import { relayerFields } from './schema/relayer.ts'
import { validatorChainFields, validatorFields } from './schema/validator.ts'
import { resolvePath } from './sources/files.ts'
import { NO_REGISTRY, type Registry, readRegistry } from './sources/registry.ts'
import { BUILT_IN, childOf, childrenOf, merge, type Setting } from './sources/setting.ts'
import { didYouMean, normalise } from './spelling.ts'
import type { ChainConfig, Config, RpcEndpointConfig, SignerConfig } from './types.ts'

export interface S3Syncer {
  type: 's3'
  bucket: string
  region: string
  /** With no slash at either end. */
  folder: string | undefined
}

export interface GcsSyncer {
  type: 'gcs'
  bucket: string
  folder: string | undefined
  /** Unset for anonymous requests. With no `path`, Google's library looks for its default credentials. */
  credentials: { path: string | undefined; setting: string } | undefined
}

/** `path` is absolute. */
export type Syncer = ({ type: 'localStorage'; path: string } | S3Syncer | GcsSyncer) & {
  singleWriter: boolean
}

export interface ValidatorConfig extends Pick<Config, 'db' | 'listenAddress' | 'metricsPort' | 'log'> {
  /** Its `signers` pay for the announcement. */
  chain: ChainConfig
  /** They vote beside the chain's own, and none is among those. */
  quorumRpcUrls: RpcEndpointConfig[]
  signer: SignerConfig
  syncer: Syncer
  intervalMs: number
  allowPublicRpcs: boolean
  maxSignConcurrency: number
  skipAnnounce: boolean
}

export interface ValidatorInspection {
  /** Absent if there is a problem. */
  config: ValidatorConfig | undefined
  problems: string[]
  notices: string[]
  values: ShownValue[]
}

const DEFAULT_INTERVAL_MS = 2_000

const { registry, defaultSigner, defaultRpcConsensusType, db, listenAddress, metricsPort, log } =
  relayerFields
const fields = {
  ...validatorFields,
  registry,
  defaultSigner,
  defaultRpcConsensusType,
  db,
  listenAddress,
  metricsPort,
  log,
}
type Settings = ValuesOf<typeof fields>
type Sources = Omit<LoadOptions, 'kinds'>

// One file may serve a relayer and its validators.
const topLevel = object(fields, {
  tolerate: [...Object.keys(relayerFields), ...FOREIGN_KEYS],
})

/** Reads a key ahead of the rest. Any problem with it is reported when its turn comes. */
function peek<Key extends keyof Settings>(root: Place, key: Key): Settings[Key] | undefined {
  const value = readField({ ...root, report: new Report() }, key, fields[key] as Field<Settings[Key]>)
  return value === INVALID ? undefined : value
}

function readSyncer(
  written: Settings['checkpointSyncer'],
  place: Place,
  { cwd, env }: Sources,
): Read<Syncer> {
  const { type, path, bucket, region, singleWriter } = written
  const folder = written.folder?.replace(/\/$/, '')
  const lacks = (values: Record<string, string | undefined>): typeof INVALID => {
    for (const key of Object.keys(values).filter((name) => values[name] === undefined)) {
      const { path, source } = enter(place, key)
      place.report.missing(path, source, `is missing, and ${type} needs it. Set ${variableFor(path)}.`)
    }
    return INVALID
  }
  if (type === 'localStorage')
    return path ? { type, path: resolvePath(cwd, path), singleWriter } : lacks({ path })
  if (type === 's3')
    return bucket && region ? { type, bucket, region, folder, singleWriter } : lacks({ bucket, region })

  const [setting, file] =
    Object.entries({
      'checkpointSyncer.serviceAccountKey': written.serviceAccountKey,
      'checkpointSyncer.userSecrets': written.userSecrets,
      ...(!written.useApplicationDefault && {
        GCS_SERVICE_ACCOUNT_KEY: env.GCS_SERVICE_ACCOUNT_KEY,
        GCS_USER_SECRET: env.GCS_USER_SECRET,
      }),
    }).find(([, value]) => value) ?? []
  const byDefault = { path: env.GOOGLE_APPLICATION_CREDENTIALS, setting: 'GOOGLE_APPLICATION_CREDENTIALS' }
  const credentials =
    setting && file
      ? { path: resolvePath(cwd, file), setting }
      : written.useApplicationDefault
        ? byDefault
        : undefined
  return bucket ? { type, bucket, folder, credentials, singleWriter } : lacks({ bucket })
}

/** Whoever runs a public endpoint would decide what the validator signs. */
function refusePublicRpcs(chain: Place): void {
  const lists = { rpcUrls: 'customRpcUrls', additionalQuorumRpcUrls: 'customAdditionalQuorumRpcUrls' }
  for (const [key, custom] of Object.entries(lists)) {
    const place = enter(chain, key)
    const items = Array.isArray(place.setting?.value)
      ? place.setting.value
      : [...childrenOf(place.setting).values()]
    const isMarked = (item: Setting): boolean => {
      const mark = placeOf({ ...place, report: new Report() }, 'public', childOf(item, 'public'))
      return isSet(mark) && boolean.read(mark) !== false
    }
    if (isSet(enter(chain, custom)) || !(place.setting?.source.startsWith(BUILT_IN) || items.some(isMarked)))
      continue
    refuse(
      place,
      `has a public endpoint, whose owner could make the validator sign anything. Set ${variableFor([...chain.path, custom])} to your own, or set allowPublicRpcs.`,
    )
  }
}

function readQuorumUrls(chain: Place, own: readonly RpcEndpointConfig[]): RpcEndpointConfig[] {
  const { additionalQuorumRpcUrls, customAdditionalQuorumRpcUrls } = validatorChainFields
  const custom = readField(chain, 'customAdditionalQuorumRpcUrls', customAdditionalQuorumRpcUrls)
  const listed = custom ? undefined : readField(chain, 'additionalQuorumRpcUrls', additionalQuorumRpcUrls)
  if (custom === INVALID || listed === INVALID) return []
  const all = custom ?? listed?.map(({ http, rateLimit }) => ({ ...http, rateLimit })) ?? []
  // A repeated URL would vote twice.
  return all.filter((endpoint) => [...own, ...all].find(({ url }) => url === endpoint.url) === endpoint)
}

async function findOrigin(
  root: Place,
  name: string,
  cwd: string,
): Promise<{ registry: Registry; place?: Place }> {
  const folder = peek(root, 'registry')
  const { source } = enter(root, 'registry')
  const local = folder
    ? await readRegistry({ folder: resolvePath(cwd, folder), source, wanted: [name] }, root.report)
    : NO_REGISTRY
  const { registry } = await addBuiltInChains(root, [name], local)
  const chains = enter(root, 'chains')
  const own = childOf(chains.setting, name)
  const registered = registry.chains.get(normalise(name))
  const entry = own && own.value !== null ? merge(registered, own) : registered
  if (entry) return { registry, place: placeOf(chains, name.toLowerCase(), entry) }
  const known = [...[...childrenOf(chains.setting).values()].map(({ key }) => key), ...registry.names]
  const fix = didYouMean(name, known) || ' Define it in CONFIG_FILES, or set registry.'
  const { path, source: namedIn } = enter(root, 'originChainName')
  root.report.missing(path, namedIn, `${name} is not a known chain.${fix}`)
  return { registry }
}

/** Whom these settings are for. A file may serve both, and a flag or variable that names the origin picks the validator. */
export async function agentsOf(sources: Sources): Promise<{ relayer: boolean; validator: boolean }> {
  const root = (await readSources(sources, new Report()))([])
  const origin = enter(root, 'originChainName')
  const relays = isSet(enter(root, 'relayChains')) || isSet(enter(root, 'warpRoutes'))
  // A relayer may have been given a stray originChainName.
  const validator =
    isSet(origin) && (!relays || isSet(enter(root, 'validator')) || isSet(enter(root, 'checkpointSyncer')))
  return { relayer: !validator || (relays && !/^(--|HYP_)/i.test(origin.source)), validator }
}

/** Merges the same sources as the relayer's config. It uses no network, and no problem or notice holds a secret. */
export async function inspectValidatorConfig(options: LoadOptions): Promise<ValidatorInspection> {
  const { env, cwd, kinds } = options
  const report = new Report()
  const mergeFor = await readSources(options, report)
  const name = peek(mergeFor([]), 'originChainName')
  const root = { ...mergeFor(name ? [name] : []), ids: anyChainIds(kinds) }
  const { registry = NO_REGISTRY, place } = name ? await findOrigin(root, name, cwd) : {}
  const settings = topLevel.read(root)
  const [entry] = readChains(root, name && place ? [name] : [], registry, {
    kinds,
    env,
    cwd,
    fromRoutes: false,
    signer: peek(root, 'defaultSigner') ?? peek(root, 'validator'),
    needsSigner: false,
    rpcConsensusType: peek(root, 'defaultRpcConsensusType') ?? 'fallback',
  })
  const rpcUrls = entry?.rpcUrls.slice(0, entry.rpcConsensusType === 'single' ? 1 : undefined) ?? []
  const quorumRpcUrls = place ? readQuorumUrls(place, rpcUrls) : []
  if (place && !peek(root, 'allowPublicRpcs')) refusePublicRpcs(place)

  let config: ValidatorConfig | undefined
  if (settings !== INVALID) {
    const { validator: signer, interval, checkpointSyncer } = settings
    const syncer = readSyncer(checkpointSyncer, enter(root, 'checkpointSyncer'), options)
    if (!signer) refuse(enter(root, 'validator'), 'cannot be of type node. Set HYP_VALIDATOR_KEY.')
    if (entry && signer && syncer !== INVALID && report.problems.size === 0) {
      const { listenAddress, metricsPort, log, allowPublicRpcs, maxSignConcurrency, skipAnnounce } = settings
      config = {
        chain: { ...entry, rpcUrls },
        quorumRpcUrls,
        signer,
        syncer,
        intervalMs: interval ? Math.round(interval * 1_000) : (entry.index.intervalMs ?? DEFAULT_INTERVAL_MS),
        db: resolvePath(cwd, settings.db),
        listenAddress,
        metricsPort,
        log,
        allowPublicRpcs,
        maxSignConcurrency,
        skipAnnounce,
      }
    }
  }
  return {
    config,
    problems: [...report.problems],
    notices: [...report.notices.values()],
    values: report.values,
  }
}
