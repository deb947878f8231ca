import type { Hex } from '@ferry/codec'
import type { MatchingList } from '../../config/matching-list.ts'
import type { Config } from '../../config/types.ts'
import { idsOf, showAccountOnAny } from '../chain-ids.ts'
import type { Controls } from '../controls.ts'
import type { Network } from '../network.ts'
import type { Protocols } from '../protocol.ts'
import type { Change, Envelope, MessageRecord, Obstacle } from '../record.ts'
import type { Transitions } from '../transitions.ts'
import { type Exclusion, exclusionOf, type Filters, rulesChange, unrelayedDestination } from './filters.ts'

export const ORPHANED: Obstacle = {
  reason: 'origin-reorg',
  detail: 'A reorg removed it from the origin chain.',
  remedy: 'It goes on by itself if its transaction is mined again.',
}

/** What decides, without asking any chain, whether a message is relayed. */
export interface Policy {
  config: Filters
  controls(): Controls
  network: Pick<Network, 'find'>
  protocols: Pick<Protocols, 'named'>
}

function notConfigured(what: string): Exclusion {
  const detail = `${what} is no longer configured.`
  return { state: 'skipped', reason: 'not-configured', detail, remedy: 'Configure it again.' }
}

/** Why the config or the operator's controls rule a message out, if they do. */
export function screenMessage(
  message: Envelope,
  { config, controls, network, protocols }: Policy,
): Exclusion | undefined {
  const { protocol, originDomain, destinationDomain } = message
  if (!protocols.named(protocol)) return notConfigured(`The ${protocol} protocol`)
  if (!network.find(originDomain)) return notConfigured(`Its origin, domain ${originDomain},`)
  if (!network.find(destinationDomain))
    return { state: 'skipped', ...unrelayedDestination(destinationDomain) }
  const refused = exclusionOf(message, config, controls())
  if (refused?.reason !== 'address-blacklisted') return refused
  const candidates = [originDomain, destinationDomain].map((domain) => idsOf(network, domain))
  const detail = refused.detail.replace(/0x\w+/, (account) => showAccountOnAny(account as Hex, candidates))
  return { ...refused, detail }
}

/** The transition of a stored message that is ruled out. The next change of rules wakes it. */
export function screenRecord(
  record: MessageRecord,
  policy: Policy,
  transitions: Transitions,
): Change | undefined {
  if (record.orphaned) return transitions.skipped(record, ORPHANED)
  const refused = screenMessage(record.message, policy)
  if (!refused) return undefined
  const signals = [rulesChange(policy.controls())]
  return refused.state === 'skipped'
    ? transitions.skipped(record, refused, signals)
    : transitions.waiting(record, { ...refused, signals, retry: 'never' })
}

const withPattern = (lists: readonly MatchingList[]): MatchingList =>
  lists.flatMap((list) => list.filter(({ bodyRegex }) => bodyRegex !== undefined))

const listsOf = (owners: readonly { matchingList: MatchingList }[]): MatchingList[] =>
  owners.map(({ matchingList }) => matchingList)

/** The rules with a `bodyRegex` that decide whether, and how, a message is delivered. */
export function deliveryBodyRules(config: Config, { deny, gasRules }: Controls): MatchingList {
  return withPattern([
    config.whitelist,
    config.blacklist,
    ...Object.values(config.protocols).map((protocol) => protocol?.allowList ?? []),
    ...listsOf([...deny, ...gasRules, ...config.gasPaymentEnforcement]),
  ])
}

/** Those that name a message's app when it is indexed. */
export const appBodyRules = ({ metricAppContexts }: Config): MatchingList =>
  withPattern(listsOf(metricAppContexts))
