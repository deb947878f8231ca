// How a config that was read again differs from the one in force. It names settings and never gives a value, since
// any of them may be a secret.
import { isDeepStrictEqual } from 'node:util'
import type { ChainConfig, Config } from './types.ts'

export interface ConfigChange {
  /** The new config, with the old value of each setting that needs a restart. */
  config: Config
  /** Chains, by name. */
  added: string[]
  removed: string[]
  /** The chains that stay, and whose drivers cannot be kept. */
  reopened: string[]
  /** The settings that take effect. Those of an added or removed chain are not listed. */
  changed: string[]
  needsRestart: string[]
}

/** The operator's names for the fields that the loader renames. */
const KEYS: Record<string, string> = {
  redis: 'redisUrl',
  webSocketUrl: 'rpcUrls',
  reorgPeriod: 'blocks.reorgPeriod',
  blockTimeMs: 'blocks.estimateBlockTime',
  confirmations: 'blocks.confirmations',
  fees: 'transactionOverrides',
}

/** Fields whose own fields are the settings, and the operator's name for each of those. */
const SECTIONS: Record<string, (field: string) => string> = {
  log: (field) => `log.${field}`,
  retention: (field) => `retention.${field}`,
  spendLimit: (field) => `spendLimit.${field}`,
  relayApi: (field) => `relayApi${field.charAt(0).toUpperCase()}${field.slice(1)}`,
  protocols: (field) => field,
  sealevel: (field) => field,
}

/** Compared apart, or worked out from other settings. */
const UNLISTED = ['chains', 'ids', 'knownRoutes', 'ownRules']

function differingFields(before: object, after: object): [field: string, before: unknown, after: unknown][] {
  const [old, now] = [new Map(Object.entries(before)), new Map(Object.entries(after))]
  return [...new Set([...old.keys(), ...now.keys()])]
    .filter((field) => !UNLISTED.includes(field) && !isDeepStrictEqual(old.get(field), now.get(field)))
    .map((field) => [field, old.get(field), now.get(field)])
}

function differingKeys(before: object, after: object): string[] {
  const keys = differingFields(before, after).flatMap(([field, old, now]) => {
    const keyOf = SECTIONS[field]
    if (!keyOf) return KEYS[field] ?? field
    return differingFields(Object(old), Object(now)).map(([inner]) => keyOf(inner))
  })
  return [...new Set(keys)]
}

/** A process keeps its ports, its Redis, its log's stream and what kind of replica it is. */
function withFixedSettings(next: Config, running: Config): Config {
  const { roles, dryRun, db, redis, redisPrefix, listenAddress, metricsPort, log, relayApi } = running
  return {
    ...next,
    ...{ roles, dryRun, db, redis, redisPrefix, listenAddress, metricsPort },
    log: { ...next.log, format: log.format },
    relayApi: { ...next.relayApi, enabled: relayApi.enabled, port: relayApi.port },
  }
}

/** All that a kept chain was built from: its settings, what protocols have it index, and how its validators are read. */
function driverInputs(config: Config, chain: ChainConfig): unknown {
  const { igpIndexingEnabled, allowLocalCheckpointSyncers, protocols } = config
  const spoken = Object.entries(protocols).flatMap(([name, protocol]) =>
    protocol?.chains.some(({ domainId }) => domainId === chain.domainId) ? [[name, protocol.chains]] : [],
  )
  return [chain, igpIndexingEnabled, allowLocalCheckpointSyncers, spoken]
}

export function compareConfigs(running: Config, read: Config): ConfigChange {
  const config = withFixedSettings(read, running)
  const namesNotIn = (other: Config, { chains }: Config): string[] =>
    chains.map(({ name }) => name).filter((name) => !other.chains.some((chain) => chain.name === name))
  const staying = config.chains.flatMap((after) => {
    const before = running.chains.find(({ name }) => name === after.name)
    return before ? [{ name: after.name, before, after }] : []
  })
  const ofChains = staying.flatMap(({ name, before, after }) =>
    differingKeys(before, after).map((key) => `chains.${name}.${key}`),
  )
  return {
    config,
    added: namesNotIn(running, config),
    removed: namesNotIn(config, running),
    reopened: staying
      .filter(
        ({ before, after }) => !isDeepStrictEqual(driverInputs(running, before), driverInputs(config, after)),
      )
      .map(({ name }) => name),
    changed: [...differingKeys(running, config), ...ofChains],
    needsRestart: differingKeys(config, read),
  }
}
