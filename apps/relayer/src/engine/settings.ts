// Which settings judge messages, and how replicas that differ in them come to one outcome.
import type { Config } from '../config/types.ts'
import { disagreement, type Replica } from '../store/replicas/deployment.ts'
import { fingerprint } from '../support/json.ts'
import { originOnlyChains, takesPartInSending } from './roles.ts'

/** Empty while none of these is set, so that the hash of a config without them stays the same. */
function spendingRulesOf({ chains, deliveryDelaySeconds }: Config): unknown[] {
  const limits = chains
    .filter(({ spendLimit }) => (spendLimit.perDay ?? spendLimit.perMessage) !== undefined)
    .map(({ domainId, spendLimit }) => [domainId, `${spendLimit.perDay} ${spendLimit.perMessage}`])
  return limits.length > 0 || deliveryDelaySeconds > 0 ? [limits.sort(), deliveryDelaySeconds] : []
}

/** A hash of the rules that hold or skip a message. It is stored, so a change of shape wakes every held message. */
export function rulesOf(config: Config, protocols: readonly string[]): string {
  const {
    whitelist,
    blacklist,
    addressBlacklist,
    gasPaymentEnforcement,
    transactionGasLimit,
    skipTransactionGasLimitFor,
  } = config
  const chains = config.chains.map(({ domainId, ownRules }) => [domainId, ownRules])
  const filters = [whitelist, blacklist, addressBlacklist, ...(config.warpRoutes ?? [])]
  return fingerprint([
    filters,
    gasPaymentEnforcement,
    transactionGasLimit,
    skipTransactionGasLimitFor,
    chains.sort(),
    protocols,
    config.protocols,
    ...spendingRulesOf(config),
    ...originOnlyChains(config)
      .map(({ domainId }) => domainId)
      .sort(),
  ])
}

/** These say where a process runs and what it talks to. Any other setting, a new one too, may be why a message waits. */
const INCIDENTAL = {
  ids: undefined,
  knownRoutes: undefined,
  roles: undefined,
  db: undefined,
  redis: undefined,
  listenAddress: undefined,
  metricsPort: undefined,
  adminToken: undefined,
  log: undefined,
  webhooks: undefined,
  webhookHoldSeconds: undefined,
  metricAppContexts: undefined,
  retention: undefined,
  relayApi: undefined,
} satisfies Partial<Record<keyof Config, undefined>>

/** A hash of all the settings that may be why a message waits, keys included. */
export function setupOf(config: Config): string {
  const chains = config.chains
    .toSorted((a, b) => a.domainId - b.domainId)
    .map(({ rpcUrls: _, webSocketUrl: __, ...settings }) => settings)
  return fingerprint({ ...config, ...INCIDENTAL, chains })
}

const nameOf = (hashes: readonly string[]): string => [...new Set(hashes)].sort().join('+')

/**
 * Names the rules and the setups that judge messages while these replicas live. Each name changes when the first
 * replica of a kind starts and when the last one stops. Where all agree, it is their own hash.
 */
export function inForce(replicas: readonly Replica[]): { rules: string; setup: string } {
  const judges = replicas.filter(takesPartInSending)
  // An earlier release tells only its rules and its keys.
  const hasTwin = (released: Replica): boolean =>
    judges.some((other) => other.setup && !disagreement(released, other))
  return {
    rules: nameOf(judges.map(({ settings }) => settings)),
    setup: nameOf(judges.flatMap((judge) => judge.setup ?? (hasTwin(judge) ? [] : 'earlier'))),
  }
}
