import { setMaxListeners } from 'node:events'
import { sleep, WakeableSleep, within } from '@ferry/io/timing'
import type { Environment } from '../config/types.ts'
import type { ChainDriver } from '../core/chain-driver.ts'
import { leaseName } from '../store/leases.ts'
import { PAGE } from '../store/records/messages.ts'
import { RedisAwayError, redisOutage, urlMistake } from '../store/redis/faults.ts'
import { inspectRights } from '../store/redis/inspect.ts'
import { GRANT_RIGHTS, lacking } from '../store/redis/rights.ts'
import { systemClock } from '../support/clock.ts'
import { StartError } from '../support/exit.ts'
import { FaultLog } from '../support/log.ts'
import { sum } from '../support/numbers.ts'
import { errorText } from '../support/text.ts'
import { Assigner } from './assigner.ts'
import { compareDeliveries } from './dry-run/comparison.ts'
import type { EngineParts } from './engine-parts.ts'
import { Heartbeat } from './heartbeat.ts'
import { runIndexer } from './indexing/run-indexer.ts'
import { type ChainCheck, checkChain } from './joining.ts'
import { lead, REPLACED } from './leadership.ts'
import { runTimers, runWorker } from './prepare/worker.ts'
import { shareRateLimits } from './rate-shares.ts'
import { holdsLeases, opensKeys } from './roles.ts'
import { followSpend, runSubmitter } from './submit/run-submitter.ts'
import { logTransition } from './transition-log.ts'

/** A chain that has not answered by then joins later. */
const START_PATIENCE_MS = 3_000
const REJOIN_MS = { unreachable: 1_000, refused: 15_000 }
/** Connecting takes a moment, which is no fault. */
const QUIET_ATTEMPTS = 20
const PRUNE_MS = 5_000
/** Longer than a term gets to end, so a replaced chain's leases are gone by then, and with them its right to sign. */
const CHAIN_DRAIN_MS = 5_000
/** For the steps of a reload that wait only for Redis. They go on by themselves if it is away. */
const REDIS_PATIENCE_MS = 3_000

/** Tasks that stop together: with the process, or earlier for a reload. */
class TaskGroup {
  readonly signal: AbortSignal
  readonly #ending = new AbortController()
  readonly #tasks: Promise<void>[] = []

  constructor(parent?: AbortSignal) {
    this.signal = parent ? AbortSignal.any([parent, this.#ending.signal]) : this.#ending.signal
    setMaxListeners(0, this.signal)
  }

  add(...tasks: Promise<void>[]): void {
    this.#tasks.push(...tasks)
  }

  async end(reason?: unknown): Promise<void> {
    this.#ending.abort(reason)
    await Promise.allSettled(this.#tasks)
  }
}

/** Starts and stops the stages that this process's roles ask for. */
export class Relayer {
  /** Rejects when the relayer cannot go on. */
  readonly failure: Promise<never>
  readonly #parts: EngineParts
  readonly #env: Environment
  readonly #assigner: Assigner
  /** What runs through every reload. */
  readonly #process = new TaskGroup()
  /** What serves no one chain, and starts afresh at a reload. */
  #shared: TaskGroup | undefined
  readonly #chains = new Map<ChainDriver, TaskGroup>()
  #fail: (error: unknown) => void = () => undefined
  #started = false

  constructor(parts: EngineParts, env: Environment) {
    this.#parts = parts
    this.#env = env
    this.#assigner = new Assigner(parts)
    this.failure = new Promise((_, reject) => {
      this.#fail = reject
    })
    this.failure.catch(() => undefined)
    parts.store.onChange((change) => logTransition(change, parts))
    if (parts.config.dryRun) compareDeliveries(parts, this.#process.signal)
    parts.events.once('validatorOnDisk', (chain, validator) =>
      parts.log.warn(
        { chain },
        `Validator ${validator} announces only a file:// location, which is not read. If it writes to this host's disk, set allowLocalCheckpointSyncers.`,
      ),
    )
  }

  get isRunning(): boolean {
    return this.#started && !this.#process.signal.aborted
  }

  /** Throws a `StartError` for a chain or a Redis that is not the one that the config describes. */
  async start(): Promise<void> {
    const { network, protocols, config } = this.#parts
    const { signal } = this.#process
    const checks = network.chains.map((chain) => checkChain(chain, protocols))
    // This writes nothing, so it need not wait for the chains.
    const permitted = this.#retryOnRedis(() => this.#checkRights(), signal)
    permitted.catch(() => undefined)
    const patience = sleep(START_PATIENCE_MS, signal)
    const early = await Promise.all(checks.map((check) => Promise.race([check, patience])))
    const refusals = early.flatMap((check) => (check?.status === 'refused' ? check.problems : []))
    if (refusals.length > 0) throw new StartError(refusals)
    // A slow first answer refuses the start just as a quick one does, unless a reload has replaced that chain.
    for (const [at, chain] of network.chains.entries())
      void checks[at]?.then((late) => {
        if (late.status === 'refused' && network.chains.includes(chain))
          this.#fail(new StartError(late.problems))
      })

    await permitted
    await this.#runShared()
    if (signal.aborted) return
    this.#process.add(shareRateLimits(this.#parts, signal))
    if (holdsLeases(config)) this.#process.add(this.#assigner.run(signal))
    // Workers start once the chains that answered have joined, so that none of those looks unreachable.
    const joins = network.chains.map((chain, at) => this.#join(chain, checks[at]))
    const answered = joins.filter((_, at) => early[at]?.status === 'fit')
    const settled = Promise.race([Promise.all(answered), sleep(START_PATIENCE_MS, signal)])
    for (const [at, chain] of network.chains.entries())
      this.#serveAfter(Promise.all([joins[at], settled]), chain)
    await settled
    this.#started = true
  }

  /**
   * Drains the `leaving` chains, has `change` alter the parts, and starts the drivers that are new in the network.
   * The other chains keep their leases and their loops. Make one call at a time, once `start` has passed.
   */
  async replace(leaving: readonly ChainDriver[], change: () => Promise<void>): Promise<void> {
    const { network } = this.#parts
    await within(Promise.all(leaving.map((chain) => this.#chains.get(chain)?.end(REPLACED))), CHAIN_DRAIN_MS)
    await within(Promise.resolve(this.#shared?.end()), REDIS_PATIENCE_MS)
    await change()
    for (const chain of leaving) {
      const { domainId } = chain.config
      this.#chains.delete(chain)
      // A successor that has joined offers for the same leases, so they stay assigned here.
      if (network.problem(domainId))
        for (const role of ['indexer', 'submitter'] as const)
          this.#assigner.withdraw(leaseName(role, domainId))
    }
    const entered = this.#runShared()
    entered.catch(this.#fail)
    for (const chain of network.chains)
      if (!this.#chains.has(chain)) this.#serveAfter(Promise.all([this.#join(chain), entered]), chain)
    await within(entered, REDIS_PATIENCE_MS)
  }

  /** Lets each loop finish its step and each job its message, then gives up the leases. */
  async stop(): Promise<void> {
    const { store, replica } = this.#parts
    const ended = [this.#process, this.#shared, ...this.#chains.values()].map((group) => group?.end())
    // With Redis away, no result could be stored.
    if (await store.problem()) return
    await Promise.all(ended)
    await store.deployment.checkOut(replica).catch(() => undefined)
  }

  /** Enters the deployment with the config in force, which has messages judged again if its rules are new. */
  async #runShared(): Promise<void> {
    const parts = this.#parts
    const shared = new TaskGroup(this.#process.signal)
    const { signal } = shared
    this.#shared = shared
    const heartbeat = new Heartbeat(parts)
    await this.#retryOnRedis(() => heartbeat.enter(), signal)
    await this.#retryOnRedis(() => this.#startCountingDeliveries(), signal)
    if (signal.aborted) return
    shared.add(this.#stayPresent(heartbeat, signal))
    if (parts.config.roles.includes('worker')) shared.add(runTimers(parts, signal), this.#prune(signal))
  }

  /** Repeats a step of the start until Redis lets it pass, or shows that the config is wrong. */
  async #retryOnRedis(step: () => Promise<void>, signal: AbortSignal): Promise<void> {
    const { log } = this.#parts
    const faults = new FaultLog(log, 'Redis')
    for (let attempt = 1; !signal.aborted; attempt++) {
      try {
        await step()
        return faults.recover()
      } catch (error) {
        if (error instanceof StartError) throw error
        const mistake = urlMistake(errorText(error))
        if (mistake) throw new StartError([mistake])
        const outage = redisOutage(error)
        const detail = `${outage?.detail ?? `${errorText(error)}.`} If this lasts, check redisUrl.`
        if (attempt > QUIET_ATTEMPTS) faults.fail(detail, outage?.kind)
        await sleep(Math.min(attempt * 10, 1_000), signal)
      }
    }
  }

  /** A script that is refused halfway would leave its earlier writes behind, so none may run first. */
  async #checkRights(): Promise<void> {
    const { redis, redisPrefix } = this.#parts.config
    const problem = await this.#parts.store.problem()
    const answers = !problem || problem.startsWith('NOPERM')
    const missing = redis && answers ? await inspectRights(redis, redisPrefix) : []
    if (missing.length > 0) throw new StartError([`redisUrl: ${lacking(missing)}. ${GRANT_RIGHTS}`])
    if (problem) throw new RedisAwayError(problem)
  }

  async #startCountingDeliveries(): Promise<void> {
    const { messages, costs } = this.#parts.store
    const finals = (await messages.counts()).filter(({ state }) => state === 'final')
    await costs.startCountingDeliveries(sum(finals.map(({ count }) => count)))
  }

  #stayPresent(heartbeat: Heartbeat, signal: AbortSignal): Promise<void> {
    const pause = new WakeableSleep()
    this.#parts.store.notifications.onControls(pause.wake)
    const step = (): Promise<number> =>
      heartbeat.step().catch((error: unknown) => {
        if (error instanceof StartError) this.#fail(error)
        throw error
      })
    return this.#parts.loops.run({ name: 'Redis', signal, pause, step })
  }

  #prune(signal: AbortSignal): Promise<void> {
    const { store, network, config, loops } = this.#parts
    const { seconds, maxRecords } = config.retention
    const step = async (): Promise<number> =>
      (await store.migration.step()) ||
      (await store.accountBackfill.step()) ||
      (await store.messages.prune(network.domains, systemClock.now() - seconds * 1_000, maxRecords)) >= PAGE
        ? 0
        : PRUNE_MS
    return loops.run({ name: 'pruner', signal, step })
  }

  /** Gives the chain a group of tasks of its own. A reload has most of its chains join beforehand. */
  async #join(chain: ChainDriver, firstCheck?: Promise<ChainCheck>): Promise<void> {
    const { network, protocols, config, log } = this.#parts
    const group = new TaskGroup(this.#process.signal)
    const { signal } = group
    this.#chains.set(chain, group)
    if (!network.problem(chain.config.domainId)) return
    const first = await (firstCheck ?? checkChain(chain, protocols))
    const faults = new FaultLog(log.child({ chain: chain.name }), `Chain ${chain.name}`)
    const signs = opensKeys(config)
    for (let check = first; !signal.aborted; check = await checkChain(chain, protocols)) {
      const problem =
        check.status === 'fit'
          ? await network
              .join(chain, signs ? this.#env : undefined)
              .catch((error: unknown) => `its signer: ${errorText(error)}`)
          : check.problems.join(' ')
      if (!problem) return faults.recover()
      network.keepOut(chain, problem)
      faults.fail(`it is left out until this is fixed: ${problem}`)
      await sleep(REJOIN_MS[check.status === 'refused' ? 'refused' : 'unreachable'], signal)
      if (signal.aborted) return
    }
  }

  /** Nothing waits for a join at the end: its chain may hang, and it has nothing to finish. */
  #serveAfter(joined: Promise<unknown>, chain: ChainDriver): void {
    const group = this.#chains.get(chain)
    joined.then(() => group?.add(this.#serve(chain, group.signal)), this.#fail)
  }

  async #serve(chain: ChainDriver, signal: AbortSignal): Promise<void> {
    const parts = { ...this.#parts, assigner: this.#assigner }
    const { roles } = parts.config
    if (signal.aborted) return

    await Promise.all([
      followSpend(chain.config, parts, signal),
      roles.includes('worker') && runWorker(chain, parts, signal),
      roles.includes('indexer') &&
        lead('indexer', chain, parts, signal, (term) => runIndexer(chain, term, parts)),
      roles.includes('submitter') &&
        lead('submitter', chain, parts, signal, (term) => runSubmitter(chain, term, parts)),
    ])
  }
}
