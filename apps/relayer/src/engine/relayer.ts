import { setMaxListeners } from 'node:events'
import { sleep, WakeableSleep } from '@ferry/io/timing'
import type { Environment } from '../config/types.ts'
import type { ChainDriver } from '../core/chain-driver.ts'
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
import { lead } from './leadership.ts'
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

/** Starts and stops the stages that this process's roles ask for. */
export class Relayer {
  /** Rejects when the relayer cannot go on. */
  readonly failure: Promise<never>
  readonly #parts: EngineParts
  readonly #env: Environment
  readonly #assigner: Assigner
  readonly #stopping = new AbortController()
  readonly #tasks: Promise<void>[] = []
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
    setMaxListeners(0, this.#stopping.signal)
    parts.store.onChange((change) => logTransition(change, parts))
    if (parts.config.dryRun) compareDeliveries(parts, this.#stopping.signal)
    parts.events.once('validatorOnDisk', (chain, validator) =>
      parts.log.warn(
        { chain },
        `Validator ${validator} announces only a file:// location, which is not read. If it writes to this host's disk, set allowLocalCheckpointSyncers.`,
      ),
    )
  }

  get isRunning(): boolean {
    return this.#started && !this.#stopping.signal.aborted
  }

  /** Throws a `StartError` for a chain or a Redis that is not the one that the config describes. */
  async start(): Promise<void> {
    const { network, protocols, config } = this.#parts
    const { signal } = this.#stopping
    const checks = network.chains.map((chain) => checkChain(chain, protocols))
    // This writes nothing, so it need not wait for the chains.
    const permitted = this.#retryOnRedis(() => this.#checkRights())
    permitted.catch(() => undefined)
    const patience = sleep(START_PATIENCE_MS, signal)
    const early = await Promise.all(checks.map((check) => Promise.race([check, patience])))
    const refusals = early.flatMap((check) => (check?.status === 'refused' ? check.problems : []))
    if (refusals.length > 0) throw new StartError(refusals)
    // A slow first answer refuses the start just as a quick one does.
    for (const check of checks)
      void check.then((late) => late.status === 'refused' && this.#fail(new StartError(late.problems)))

    const heartbeat = new Heartbeat(this.#parts)
    await permitted
    await this.#retryOnRedis(() => heartbeat.enter())
    await this.#retryOnRedis(() => this.#startCountingDeliveries())
    if (signal.aborted) return
    this.#tasks.push(this.#stayPresent(heartbeat), shareRateLimits(this.#parts, signal))
    if (holdsLeases(config)) this.#tasks.push(this.#assigner.run(signal))
    if (config.roles.includes('worker')) this.#tasks.push(runTimers(this.#parts, signal), this.#prune())
    // Workers start once the chains that answered have joined, so that none of those looks unreachable.
    const joins = network.chains.map((chain, at) => this.#join(chain, checks[at] as Promise<ChainCheck>))
    const answered = joins.filter((_, at) => early[at]?.status === 'fit')
    const settled = Promise.race([Promise.all(answered), sleep(START_PATIENCE_MS, signal)])
    // Nothing waits for a join at the end: its chain may hang, and it has nothing to finish.
    for (const [at, chain] of network.chains.entries())
      Promise.all([joins[at], settled]).then(() => this.#tasks.push(this.#serve(chain)), this.#fail)
    await settled
    this.#started = true
  }

  /** Lets each loop finish its step and each job its message, then gives up the leases. */
  async stop(): Promise<void> {
    const { store, replica } = this.#parts
    this.#stopping.abort()
    // With Redis away, no result could be stored.
    if (await store.problem()) return
    await Promise.allSettled([...this.#tasks, store.jobs.drain()])
    await store.deployment.checkOut(replica).catch(() => undefined)
  }

  /** Repeats a step of the start until Redis lets it pass, or shows that the config is wrong. */
  async #retryOnRedis(step: () => Promise<void>): Promise<void> {
    const { log } = this.#parts
    const { signal } = this.#stopping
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

  #stayPresent(heartbeat: Heartbeat): Promise<void> {
    const pause = new WakeableSleep()
    this.#parts.store.notifications.onControls(pause.wake)
    const step = (): Promise<number> =>
      heartbeat.step().catch((error: unknown) => {
        if (error instanceof StartError) this.#fail(error)
        throw error
      })
    return this.#parts.loops.run({ name: 'Redis', signal: this.#stopping.signal, pause, step })
  }

  #prune(): Promise<void> {
    const { store, network, config, loops } = this.#parts
    const { seconds, maxRecords } = config.retention
    const step = async (): Promise<number> =>
      (await store.migration.step()) ||
      (await store.accountBackfill.step()) ||
      (await store.messages.prune(network.domains, systemClock.now() - seconds * 1_000, maxRecords)) >= PAGE
        ? 0
        : PRUNE_MS
    return loops.run({ name: 'pruner', signal: this.#stopping.signal, step })
  }

  async #join(chain: ChainDriver, firstCheck: Promise<ChainCheck>): Promise<void> {
    const { network, protocols, config, log } = this.#parts
    const { signal } = this.#stopping
    const faults = new FaultLog(log.child({ chain: chain.name }), `Chain ${chain.name}`)
    const signs = opensKeys(config)
    for (let check = await firstCheck; !signal.aborted; check = await checkChain(chain, protocols)) {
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

  async #serve(chain: ChainDriver): Promise<void> {
    const parts = { ...this.#parts, assigner: this.#assigner }
    const { roles } = parts.config
    const { signal } = this.#stopping
    if (signal.aborted) return

    await Promise.all([
      followSpend(chain.config, parts, signal),
      roles.includes('worker') && runWorker(chain, parts, signal),
      roles.includes('indexer') &&
        lead('indexer', chain, parts, signal, (term) => runIndexer(chain, term.lease, parts, term.signal)),
      roles.includes('submitter') &&
        lead('submitter', chain, parts, signal, (term) => runSubmitter(chain, term, parts)),
    ])
  }
}
