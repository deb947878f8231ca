import { ZERO_ADDRESS } from '../literals.ts'
import { enter, INVALID, isSet, type Place, type Read, refuse } from '../reading/place.ts'
import { variableFor } from '../reading/report.ts'
import { refuseMisplacedFilters } from '../reading/unknown-keys.ts'
import type { Registry } from '../sources/registry.ts'
import { childOf, childrenOf, merge, type Setting } from '../sources/setting.ts'
import { closest, didYouMean, normalise, printable } from '../spelling.ts'
import { type ChainDefaults, type ChainEntry, type KindSettings, unique } from './chain-kind.ts'
import { PROTOCOL_KEYS } from './protocols.ts'

/** Many registry chains were deployed without these contracts. */
const OPTIONAL_IN_REGISTRY = {
  interchainGasPaymaster: 'Messages from this chain count as unpaid.',
  merkleTreeHook: 'Messages from this chain cannot pass a multisig ISM.',
}

/** Drops `rpcUrls` where it is replaced, so that a placeholder in it does no harm, and fills a registry's gaps. */
function prepare(place: Place, entry: Setting, registered: Setting | undefined): Setting {
  const value = new Map(childrenOf(entry))
  if (isSet(enter(place, 'customRpcUrls'))) value.delete(normalise('rpcUrls'))
  const mailbox = childOf(registered, 'mailbox')
  for (const [key, effect] of Object.entries(OPTIONAL_IN_REGISTRY)) {
    if (mailbox === undefined || value.has(normalise(key))) continue
    value.set(normalise(key), { key, source: 'default', value: ZERO_ADDRESS })
    place.report.notice([...place.path, key], mailbox.source, `is not in the registry. ${effect}`)
  }
  return { ...entry, value }
}

function requireEither(place: Place, key: string, other: string): void {
  if (isSet(enter(place, key)) || isSet(enter(place, other))) return
  const fix = `is missing. Set it in a file, or set ${variableFor([...place.path, other])}.`
  place.report.missing([...place.path, key], place.source, fix)
}

interface Unsigned {
  name: string
  kind: KindSettings
}

function signerFix(chains: readonly Unsigned[]): string {
  const variable = ({ name }: Unsigned, key: string): string => variableFor(['chains', name, 'signer', key])
  const usual = chains.find(({ kind }) => !kind.ownSignerKeys)
  const own = chains.flatMap((chain) => {
    const variables = chain.kind.ownSignerKeys?.map((key) => variable(chain, key))
    return variables ? `For ${chain.name}, set ${variables.join(' and ')}.` : []
  })
  const shared = usual && `Set HYP_DEFAULTSIGNER_KEY, or a signer per chain, as in ${variable(usual, 'key')}.`
  return [shared ?? [], own].flat().join(' ')
}

/** A chain with no key is only an origin. With no key on any chain, there is nothing to relay. */
function reportNoSigner(root: Place, chains: readonly Unsigned[], relayed: number): void {
  if (chains.length === 0) return
  const names = chains.map(({ name }) => name)
  const fix = signerFix(chains)
  const { path, source } = enter(root, 'defaultSigner')
  const unsigned = `no key signs on ${names.join(', ')}`
  if (names.length === relayed) root.report.missing(path, source, `${unsigned}. ${fix}`)
  else root.report.notice(path, source, `${unsigned}, so messages are relayed only from there. ${fix}`)
}

function findKind(protocol: Setting | undefined, kinds: readonly KindSettings[]): KindSettings | undefined {
  const wanted = typeof protocol?.value === 'string' ? normalise(protocol.value) : ''
  return wanted === '' ? kinds[0] : kinds.find((kind) => kind.protocol === wanted)
}

/** The kinds of the relayed chains, ahead of the rest of their settings. */
export function kindsOf(
  root: Place,
  names: string[],
  registry: Registry,
  kinds: readonly KindSettings[],
): KindSettings[] {
  const used = names.flatMap((name) => {
    const own = enter(enter(enter(root, 'chains'), name), 'protocol').setting
    return findKind(own ?? childOf(registry.chains.get(normalise(name)), 'protocol'), kinds) ?? []
  })
  return [...new Set(used)]
}

function readKind(place: Place, { kinds, fromRoutes }: ChainDefaults): Read<KindSettings> {
  const protocol = enter(place, 'protocol')
  const kind = findKind(protocol.setting, kinds)
  if (kind) return kind
  const leaveOut = fromRoutes
    ? 'To relay the rest of its warp route, list the other chains in relayChains.'
    : `Remove ${place.path[1]} from relayChains.`
  const known = new Intl.ListFormat('en').format(kinds.map(({ protocol }) => protocol))
  return refuse(
    protocol,
    `is ${printable(`${protocol.setting?.value}`)}, and Ferry relays only the protocols ${known}. ${leaveOut}`,
  )
}

/** Adds the chain to `unsigned` if it needs a key and has none. */
function readChain(place: Place, defaults: ChainDefaults, unsigned: Unsigned[]): Read<ChainEntry> {
  const kind = readKind(place, defaults)
  if (kind === INVALID) return INVALID
  const entry = kind.read(place, defaults)
  requireEither(place, 'rpcUrls', 'customRpcUrls')
  requireEither(place, 'domainId', 'chainId')
  const hasKey =
    entry === INVALID
      ? defaults.signer !== undefined || isSet(enter(place, 'signer')) || isSet(enter(place, 'signers'))
      : defaults.signer === INVALID || entry.signers.length > 0
  if (defaults.needsSigner && !hasKey) unsigned.push({ name: String(place.path[1]), kind })
  if (entry === INVALID) return INVALID
  for (const key of PROTOCOL_KEYS)
    if (isSet(enter(place, key)) && !entry[key])
      refuse(enter(place, key), 'is set, but Ferry relays that protocol only between EVM chains. Remove it.')
  return { ...entry, protocol: kind.protocol, signers: unique(entry.signers) }
}

/** An override for a misspelt chain would otherwise vanish, and leave the chain on its public RPC, or with no limit. */
function noticeStrayOverrides(chains: Place, names: string[], registry: Registry): void {
  const known = new Set([...names, ...registry.names].map(normalise))
  for (const [name, entry] of childrenOf(chains.setting)) {
    const meant = known.has(name) || childOf(entry, 'mailbox') ? undefined : closest(name, names)
    const severity = childOf(entry, 'spendLimit') ? 'problem' : 'notice'
    if (meant !== undefined)
      chains.report[severity](['chains', entry.key], entry.source, `is not relayed. Did you mean ${meant}?`)
  }
}

/** Reads the chains that are relayed. The other entries may hold anything. */
export function readChains(
  root: Place,
  names: string[],
  registry: Registry,
  defaults: ChainDefaults,
): ChainEntry[] {
  const all = enter(root, 'chains')
  if (isSet(all) && !(all.setting?.value instanceof Map)) {
    refuse(all, 'must be an object with one entry per chain name.')
    return []
  }
  refuseMisplacedFilters(all)
  noticeStrayOverrides(all, names, registry)
  const chains: ChainEntry[] = []
  const unsigned: Unsigned[] = []
  const relayed = new Map(names.map((written) => [normalise(written), written]))
  for (const name of relayed.values()) {
    const registered = registry.chains.get(normalise(name))
    const own = childOf(all.setting, name)
    const entry = own && (own.value !== null || !registered) ? merge(registered, own) : registered
    if (entry === undefined) {
      const others = [...childrenOf(all.setting).values()].map(({ key }) => key)
      const fix =
        didYouMean(name, [...others, ...registry.names]) || ' Define it in CONFIG_FILES, or set registry.'
      root.report.missing(
        ['relayChains'],
        enter(root, 'relayChains').source,
        `${name} is not a known chain.${fix}`,
      )
      continue
    }
    // A variable's name cannot hold a dash, so it does not decide how the chain's is spelt.
    const key = /^HYP_/i.test(entry.source) ? name : entry.key
    const place = { ...all, path: ['chains', key.toLowerCase()], setting: entry, source: entry.source }
    if (!(entry.value instanceof Map)) {
      refuse(place, "must be an object with the chain's settings.")
      continue
    }
    if (entry.repeated)
      root.report.notice(place.path, place.source, 'is given more than once. The entries are merged.')
    const chain = readChain({ ...place, setting: prepare(place, entry, registered) }, defaults, unsigned)
    if (chain === INVALID) continue
    const twin = chains.find(({ domainId }) => domainId === chain.domainId)
    if (twin) refuse(enter(place, 'domainId'), `is also the domain of ${twin.name}. Give each chain its own.`)
    chains.push(chain)
  }
  reportNoSigner(root, unsigned, relayed.size)
  return chains
}
