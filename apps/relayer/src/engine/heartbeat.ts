import type { Controls } from '../core/controls.ts'
import { admissionOf } from '../core/policy/admission.ts'
import { RULES_SIGNAL } from '../core/signal-keys.ts'
import { RedisAwayError } from '../store/redis/faults.ts'
import { disagreement, type Replica } from '../store/replicas/deployment.ts'
import { systemClock } from '../support/clock.ts'
import { StartError } from '../support/exit.ts'
import { FaultLog } from '../support/log.ts'
import type { EngineParts } from './engine-parts.ts'
import { chainViews } from './health.ts'
import { takesPartInSending } from './roles.ts'
import { inForce, rulesOf, setupOf } from './settings.ts'

type HeartbeatParts = Pick<
  EngineParts,
  'replica' | 'config' | 'log' | 'loops' | 'store' | 'network' | 'protocols'
>

const TICK_MS = 1_000
const NOTABLE_LEAD_MS = 60_000

/** Keeps this replica in step with the deployment: its claim on the data, the time, its peers, and the rules in force. */
export class Heartbeat {
  readonly #parts: HeartbeatParts
  readonly #self: Omit<Replica, 'seenAt' | 'signers'>
  readonly #peers: FaultLog
  readonly #time: FaultLog
  #rulesVersion: number | undefined
  #rulesChanged = false

  constructor(parts: HeartbeatParts) {
    const { replica, config, protocols, log } = parts
    this.#parts = parts
    const settings = rulesOf(
      config,
      protocols.all.map(({ name }) => name),
    )
    const chains = config.chains.map(({ name }) => name)
    this.#self = { id: replica, roles: config.roles, chains, settings, setup: setupOf(config) }
    this.#time = new FaultLog(log, 'The clock')
    this.#peers = new FaultLog(log, 'Replicas')
  }

  /** Throws a `StartError` when the data is not this deployment's. */
  async enter(): Promise<void> {
    const { store, log } = this.#parts
    await this.#claim()
    await store.time.join()
    const [older] = await store.deployment.olderReplicas()
    if (older) throw new Error(`replica ${older.id} of an older release has not stopped yet`)
    for (const risk of await store.deployment.riskySettings()) log.warn(risk)
    await this.#followTime()
    await this.#followRules(await this.#checkIn())
  }

  /** Returns how long to pause. */
  async step(): Promise<number> {
    const { store, log } = this.#parts
    const problem = await store.problem()
    if (problem) throw new RedisAwayError(problem)
    if (await this.#claim()) log.warn('Redis has lost its data. Ferry is rebuilding it from the chains.')
    await this.#followTime()
    // A replica that was frozen is listed again before it takes a version that was raised for its absence.
    const controls = await this.#followRules(await this.#checkIn())
    await store.signals.release([{ key: RULES_SIGNAL, level: controls.version }])
    await this.#admit(controls)
    return TICK_MS
  }

  async #followTime(): Promise<void> {
    await this.#parts.store.time.follow()
    const { leadMs } = systemClock
    if (Math.abs(leadMs) < NOTABLE_LEAD_MS) return this.#time.recover()
    const gap = `${Math.round(Math.abs(leadMs) / 1_000)} s ${leadMs > 0 ? 'ahead of' : 'behind'}`
    this.#time.fail(`Ferry's time is ${gap} this host's. It closes such a gap by 3 s a minute.`)
  }

  /**
   * Until the last old replica of a rollout has stopped, it goes on holding messages by its own settings. So they are
   * judged again at each change of what is in force, and not only when a new replica starts.
   */
  async #followRules(replicas: readonly Replica[]): Promise<Controls> {
    const { store, config } = this.#parts
    const controls = await store.controls.refresh()
    if (!takesPartInSending(config)) return controls
    const { rules, setup } = inForce(replicas)
    const changed = controls.configRules !== rules
    await store.deployment.noteSetup(setup, changed && controls.configRules !== undefined)
    if (!changed) return controls
    this.#rulesChanged = true
    return store.controls.update((latest) => ({ ...latest, configRules: rules }))
  }

  /** A skipped message that has been pruned cannot be woken, so wider rules have history read again. */
  async #admit(controls: Controls): Promise<void> {
    const { store, network, config } = this.#parts
    if (controls.version === this.#rulesVersion || !takesPartInSending(config)) return
    const admission = admissionOf(config, controls)
    if (controls.configRules !== this.#self.settings) await store.deployment.noteAdmission(admission)
    else
      await store.deployment.admit(admission, this.#rulesChanged, () =>
        Promise.all(network.domains.map((domain) => store.index(domain).requestRescan())),
      )
    this.#rulesVersion = controls.version
  }

  /** Returns whether Redis was empty. */
  async #claim(): Promise<boolean> {
    const { store, config } = this.#parts
    const { problems, wasEmpty } = await store.deployment.claim(config.chains)
    if (problems.length > 0) throw new StartError(problems)
    return wasEmpty
  }

  /** Returns the replicas that live. */
  async #checkIn(): Promise<Replica[]> {
    const { store, network } = this.#parts
    const signers = Object.fromEntries(
      network.chains.map(({ name, config, ids }) => [
        name,
        network.signers(config.domainId).map(({ address }) => ids.showAccount(address)),
      ]),
    )
    const self = { ...this.#self, signers, views: chainViews(this.#parts) }
    const replicas = await store.deployment.checkIn(self)
    for (const other of replicas) {
      const difference = disagreement(self, other)
      if (!difference) continue
      const advice = 'Unless this is a rollout, give each deployment its own redisPrefix.'
      this.#peers.fail(`${other.id} shares this Redis, but has ${difference}. ${advice}`, 'differs')
      return replicas
    }
    this.#peers.recover()
    return replicas
  }
}
