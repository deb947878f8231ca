import { enter, isSet } from '../field.ts'
import type { Place } from '../field-types.ts'
import type { Registry } from '../registry.ts'
import { variableFor } from '../report.ts'
import { childOf, merge, type Setting } from '../setting.ts'
import { normalise } from '../spelling.ts'
import type { SnapshotChain } from './snapshot.ts'
import { loadBuiltIn } from './source.ts'

export interface KnownChains {
  registry: Registry
  /** The relayed chains that are built in, and are not testnets. */
  mainnets: string[]
}

const DAY_SECONDS = 86_400

const over = (base: Setting, layer: Setting | undefined): Setting => (layer ? merge(base, layer) : base)

/** A count of blocks and not a block number, so that it is the same at every start, and the index is kept. */
function dayBack(entry: Setting): number {
  const seconds = Number(childOf(childOf(entry, 'blocks'), 'estimateBlockTime')?.value)
  return -Math.ceil(DAY_SECONDS / (seconds >= 0.001 ? seconds : 1))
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
