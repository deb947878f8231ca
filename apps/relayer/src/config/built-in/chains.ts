import { BUILT_IN_HISTORY_MS } from '../network/chain-kind.ts'
import { enter, isSet, type Place } from '../reading/place.ts'
import { variableFor } from '../reading/report.ts'
import { toValue } from '../sources/parse-text.ts'
import type { Registry } from '../sources/registry.ts'
import { BUILT_IN, childOf, merge, type Setting } from '../sources/setting.ts'
import { normalise } from '../spelling.ts'
import type { ChainConfig, Config } from '../types.ts'
import type { Snapshot, SnapshotChain } from './snapshot.ts'

interface BuiltIn extends Snapshot {
  /** What `ferry config show` prints beside its values. */
  source: string
  toSetting(key: string, data: object): Setting
}

/** The snapshot is a chunk of its own, which a config that defines all its chains never loads. */
export async function loadBuiltIn(): Promise<BuiltIn> {
  const { snapshot } = await import('./snapshot.ts')
  const source = `${BUILT_IN} ${snapshot.version}`
  return { ...snapshot, source, toSetting: (key, data) => ({ key, source, value: toValue(data, source) }) }
}

export interface KnownChains {
  registry: Registry
  /** The relayed chains that are built in, and are not testnets. */
  mainnets: string[]
}

const over = (base: Setting, layer: Setting | undefined): Setting => (layer ? merge(base, layer) : base)

/** A count of blocks, so that it is the same at every start and the index is kept. The indexer corrects it. */
function dayBack(entry: Setting): number {
  const seconds = Number(childOf(childOf(entry, 'blocks'), 'estimateBlockTime')?.value)
  return -Math.ceil(BUILT_IN_HISTORY_MS / 1_000 / (seconds >= 0.001 ? seconds : 1))
}

function noticeLimits(own: Place, entry: Setting, chain: SnapshotChain): void {
  const { report, path } = own
  if (chain.disabled) report.notice(path, entry.source, `is marked as ${chain.disabled}, and may not answer.`)
  const keepsPublicRpcs =
    childOf(entry, 'rpcUrls')?.source === entry.source &&
    !isSet(enter(own, 'rpcUrls')) &&
    !isSet(enter(own, 'customRpcUrls'))
  const variable = variableFor([...path, 'customRpcUrls'])
  if (keepsPublicRpcs) report.notice(path, entry.source, `uses public RPCs. For your own, set ${variable}.`)
}

/** Puts the built-in chains beneath the `registry` folder's. A chain whose mailbox the operator gives takes nothing. */
export async function addBuiltInChains(root: Place, names: string[], folder: Registry): Promise<KnownChains> {
  const own = (name: string): Place => enter(enter(root, 'chains'), name)
  const wanted = new Set(
    names
      .map(normalise)
      .filter((name) => !isSet(enter(own(name), 'mailbox')) && !childOf(folder.chains.get(name), 'mailbox')),
  )
  if (wanted.size === 0) return { registry: folder, mainnets: [] }

  const builtIn = await loadBuiltIn()
  const used = Object.entries(builtIn.chains).filter(([name]) => wanted.has(normalise(name)))
  if (used.length > 0)
    root.report.values.push({
      path: ['builtInRegistry'],
      value: builtIn.version,
      source: '@hyperlane-xyz/registry',
    })
  const chains = new Map(folder.chains)
  for (const [name, chain] of used) {
    const known = over(builtIn.toSetting(name, chain.settings), chains.get(normalise(name)))
    const from = dayBack(over(known, own(name).setting))
    const entry = merge(builtIn.toSetting(name, { index: { from } }), known)
    chains.set(normalise(name), entry)
    noticeLimits(own(name), entry, chain)
  }
  return {
    registry: { names: [...folder.names, ...Object.keys(builtIn.chains)], chains },
    mainnets: used.filter(([, { isTestnet }]) => !isTestnet).map(([name]) => name),
  }
}

export const WILL_NOT_RUN = 'Ferry will not run like this'
const FIX =
  'Try it first with --dry-run, or set warpRoutes, whitelist, gasPaymentEnforcement or a spendLimit on each such chain.'

/**
 * Two names and a key are enough to start on a built-in mainnet, where the default is to pay for every message.
 * Says so, unless the operator has chosen what to pay for. A gas policy of `none` that they wrote is such a choice.
 */
export function unlimitedSpending(root: Place, config: Config, mainnets: string[]): string | undefined {
  const hasGasPolicy = isSet(enter(root, 'gasPaymentEnforcement'))
  if (config.dryRun || config.warpRoutes || config.whitelist.length > 0 || hasGasPolicy) return undefined
  const unlimited = config.chains.filter(
    ({ name, spendLimit }) =>
      mainnets.includes(name) && (spendLimit.perDay ?? spendLimit.perMessage) === undefined,
  )
  if (unlimited.length === 0) return undefined
  const names = unlimited.map(({ name }) => name).join(', ')
  return `${WILL_NOT_RUN}: it would pay for everyone's messages to ${names}, with real funds. ${FIX}`
}

/** Names the chains that can spend without limit: built-in mainnets, and any chain once another has a limit. */
export function chainsWithoutLimit({ dryRun, chains }: Config, mainnets: string[]): string | undefined {
  const isLimited = ({ spendLimit }: ChainConfig): boolean =>
    (spendLimit.perDay ?? spendLimit.perMessage) !== undefined
  const names = chains
    .filter((chain) => chain.signers.length > 0 && !isLimited(chain))
    .map(({ name }) => name)
    .filter((name) => mainnets.includes(name) || chains.some(isLimited))
  if (dryRun || names.length === 0) return undefined
  return `Nothing limits what Ferry spends on ${names.join(', ')}. Set chains.${names.length > 1 ? 'NAME' : names[0]}.spendLimit.perDay.`
}
