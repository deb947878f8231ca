import type { Config } from '../../config/types.ts'
import { fingerprint } from '../../support/json.ts'
import type { Controls } from '../controls.ts'
import type { Filters } from './filters.ts'

/** Hashes of the rules that can skip a message. An empty allow list allows everything. */
export interface Admission {
  whitelist: string[]
  routes: string[]
  denied: string[]
  /** The other protocols' settings, which hold their allow lists. */
  protocols: string
  /** The relayed domains. Unset where an earlier release stored it. */
  chains?: string[]
}

export function admissionOf(
  config: Filters & Pick<Config, 'protocols'> & Partial<Pick<Config, 'chains'>>,
  { deny }: Controls,
): Admission {
  const denied = [config.blacklist, config.addressBlacklist, ...deny.map(({ matchingList }) => matchingList)]
  return {
    whitelist: config.whitelist.map(fingerprint),
    routes: (config.warpRoutes ?? []).map(({ matchingList }) => fingerprint(matchingList)),
    denied: denied.flat().map(fingerprint),
    protocols: fingerprint([config.protocols]),
    chains: config.chains?.map(({ domainId }) => `${domainId}`),
  }
}

function hasOthers(list: readonly string[], known: readonly string[]): boolean {
  const set = new Set(known)
  return list.some((rule) => !set.has(rule))
}

const widens = (before: readonly string[], after: readonly string[]): boolean =>
  before.length > 0 && (after.length === 0 || hasOthers(after, before))

/** Whether a message that `before` skipped might pass `after`. An edited rule counts as one that might. */
export function admitsMore(before: Admission, after: Admission): boolean {
  return (
    widens(before.whitelist, after.whitelist) ||
    widens(before.routes, after.routes) ||
    widens(before.chains ?? [], after.chains ?? []) ||
    hasOthers(before.denied, after.denied) ||
    before.protocols !== after.protocols
  )
}
