import type { Config } from '../config/types.ts'
import { admissionOf } from '../core/policy/admission.ts'
import { RULES_SIGNAL } from '../core/signal-keys.ts'
import { RedisAwayError } from '../store/redis/faults.ts'
import { disagreement, type Replica } from '../store/replicas/deployment.ts'
import { StartError } from '../support/exit.ts'
import { fingerprint } from '../support/json.ts'
import { FaultLog } from '../support/log.ts'
import type { EngineParts } from './engine-parts.ts'
import { chainViews } from './health.ts'
import { originOnlyChains, takesPartInSending } from './roles.ts'

type HeartbeatParts = Pick<
  EngineParts,
  'replica' | 'config' | 'log' | 'loops' | 'store' | 'network' | 'protocols'
>

const TICK_MS = 1_000

/** Empty while none of these is set, so that the hash of a config without them stays the same. */
function spendingRulesOf({ chains, deliveryDelaySeconds }: Config): unknown[] {
  const limits = chains
    .filter(({ spendLimit }) => (spendLimit.perDay ?? spendLimit.perMessage) !== undefined)
    .map(({ domainId, spendLimit }) => [domainId, `${spendLimit.perDay} ${spendLimit.perMessage}`])
  return limits.length > 0 || deliveryDelaySeconds > 0 ? [limits.sort(), deliveryDelaySeconds] : []
}

/** A hash of the settings that decide whether a message is sent. It is stored, so a change of shape wakes every held message. */
function rulesOf(config: Config, protocols: readonly string[]): string {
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

/** Keeps this replica in step with the deployment: its claim on the data, its peers, and the operator's controls. */
export class Heartbeat {
  readonly #parts: HeartbeatParts
  readonly #self: Omit<Replica, 'seenAt' | 'signers'>
  readonly #peers: FaultLog
  #rulesVersion: number | undefined
  #rulesChanged = false

  constructor(parts: HeartbeatParts) {
    const { replica, config, protocols, log } = parts
    this.#parts = parts
    const settings = rulesOf(
      config,
      protocols.all.map(({ name }) => name),
    )
    this.#self = { id: replica, roles: config.roles, chains: config.chains.map(({ name }) => name), settings }
    this.#peers = new FaultLog(log, 'Replicas')
  }

  /** Throws a `StartError` when the data is not this deployment's. */
  async enter(): Promise<void> {
    const { store, log, config } = this.#parts
    await this.#claim()
    const [older] = await store.deployment.olderReplicas()
    if (older) throw new Error(`replica ${older.id} of an older release has not stopped yet`)
    for (const risk of await store.deployment.riskySettings()) log.warn(risk)
    const { configRules } = await store.controls.refresh()
    const decides = takesPartInSending(config)
    // A new version wakes whatever the old rules skipped or held.
    if (decides && configRules !== this.#self.settings)
      await store.controls.update((controls) => ({ ...controls, configRules: this.#self.settings }))
    this.#rulesChanged = configRules !== this.#self.settings
  }

  /** Returns how long to pause. */
  async step(): Promise<number> {
    const { store, log, network, config } = this.#parts
    const problem = await store.problem()
    if (problem) throw new RedisAwayError(problem)
    if (await this.#claim()) log.warn('Redis has lost its data. Ferry is rebuilding it from the chains.')
    const controls = await store.controls.refresh()
    const { version } = controls
    await store.signals.release([{ key: RULES_SIGNAL, level: version }])
    if (version !== this.#rulesVersion && controls.configRules === this.#self.settings)
      await store.deployment.admit(admissionOf(config, controls), this.#rulesChanged, () =>
        Promise.all(network.domains.map((domain) => store.index(domain).requestRescan())),
      )
    this.#rulesVersion = version
    await this.#checkIn()
    return TICK_MS
  }

  /** Returns whether Redis was empty. */
  async #claim(): Promise<boolean> {
    const { store, config } = this.#parts
    const { problems, wasEmpty } = await store.deployment.claim(config.chains)
    if (problems.length > 0) throw new StartError(problems)
    return wasEmpty
  }

  async #checkIn(): Promise<void> {
    const { store, network } = this.#parts
    const signers = Object.fromEntries(
      network.chains.map(({ name, config, ids }) => [
        name,
        network.signers(config.domainId).map(({ address }) => ids.showAccount(address)),
      ]),
    )
    const self = { ...this.#self, signers, views: chainViews(this.#parts) }
    for (const other of await store.deployment.checkIn(self)) {
      const difference = disagreement(self, other)
      if (!difference) continue
      const advice = 'Unless this is a rollout, give each deployment its own redisPrefix.'
      return this.#peers.fail(`${other.id} shares this Redis, but has ${difference}. ${advice}`, 'differs')
    }
    this.#peers.recover()
  }
}
