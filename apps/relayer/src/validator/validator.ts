import { join } from 'node:path'
import { formatAnnouncementFile, type Hex } from '@ferry/codec'
import { WakeableSleep } from '@ferry/io/timing'
import type { SignedAnnouncement } from '../protocols/hyperlane/contracts.ts'
import { StartError } from '../support/exit.ts'
import { FaultLog, type Logger } from '../support/log.ts'
import { type LoopSpec, Loops } from '../support/loops.ts'
import { errorText } from '../support/text.ts'
import { Announcer, signAnnouncement } from './announcer.ts'
import { Backlog } from './backlog.ts'
import { Checkpoints } from './checkpoints.ts'
import { Follower } from './follower.ts'
import { LeafFile } from './leaves.ts'
import { describeHalt, metadataFile, reorgFlagFile, reorgResponsesFile } from './reports.ts'
import { checkOrigin, refuseOthersStorage, refuseReorgFlag, type Setup, toBytes32 } from './setup.ts'
import { honoursCreate } from './storage/storage.ts'

/** Between two reads of the reorg flag, and of the balance. */
const UPKEEP_MS = 60_000
/** A final leaf that waits longer for its checkpoint makes the validator unhealthy. */
const LATE_MS = 30_000
/** Leaves that wait this long, and for three blocks' time, with no new block are reported. */
const IDLE_CHAIN_MS = 10_000

/** A loop's name starts each of its warnings. */
const FOLLOWING = 'Signing is delayed'

export interface ValidatorStatus {
  /** It has passed its checks, and follows the chain. */
  isRunning: boolean
  isAnnounced: boolean
  /** Its tree has agreed with the hook's. */
  isConsistent: boolean
  isBackfilled: boolean
  /** Why it has stopped signing for good. */
  halt: string | undefined
  /** Why it is late. It names no host. */
  delay: string | undefined
  /** The indexes of the newest final leaf, and of the newest stored checkpoint. */
  observed: number | undefined
  processed: number | undefined
  finalBlock: number | undefined
  /** When it last looked at the chain with success, in Unix milliseconds. */
  lookedAt: number | undefined
  /** How many indexes are still to be stored, or compared with what is stored. */
  backlog: number
  payer: { address: Hex; balance: bigint } | undefined
}

/** Signs one chain's checkpoints with one key. */
export class Validator {
  readonly #setup: Setup
  readonly #version: string
  readonly #log: Logger
  readonly #loops: Loops
  readonly #checkpoints: Checkpoints
  readonly #idleChain: FaultLog
  #running: { follower: Follower; backlog: Backlog; announcer: Announcer } | undefined
  #halt: string | undefined
  #payer: ValidatorStatus['payer']
  /** The count of leaves that was final and not yet stored, and since when. */
  #owed: { count: number; since: number } | undefined
  #lastBlock = { number: -1, since: 0 }

  constructor(setup: Setup, version: string, log: Logger) {
    const { chain, maxSignConcurrency } = setup.config
    this.#setup = setup
    this.#version = version
    this.#log = log
    this.#loops = new Loops(log)
    this.#idleChain = new FaultLog(log, 'Leaves wait to become final')
    const merkleTreeHook = toBytes32(chain.merkleTreeHook)
    this.#checkpoints = new Checkpoints({
      ...setup,
      origin: chain.domainId,
      merkleTreeHook,
      maxSignConcurrency,
    })
  }

  /** Runs until `signal` aborts. Throws a `StartError` for what only the operator can fix, and waits out the rest. */
  async run(signal: AbortSignal): Promise<void> {
    const { driver, contracts, config, folder, signer, location } = this.#setup
    const leaves = await LeafFile.open(join(folder, 'leaves')).catch((error: unknown) => {
      throw new StartError([
        `db: ${config.db} cannot be written (${errorText(error)}). Choose another folder.`,
      ])
    })
    const announcement = await this.#until('Starting', signal, () => this.#prepare())
    if (!announcement) return

    const log = this.#log
    const ports = { ...this.#setup, source: driver.source, leaves, checkpoints: this.#checkpoints, log }
    const backlog = new Backlog({ ...ports, clock: this.#loops.clock })
    const follower = new Follower({
      ...ports,
      backlog,
      intervalMs: config.intervalMs,
      clock: this.#loops.clock,
    })
    const announcer = new Announcer({
      ...ports,
      skipAnnounce: config.skipAnnounce,
      chain: driver,
      contracts,
      announcement,
    })
    this.#running = { follower, backlog, announcer }
    const { metricsPort } = config
    log.info(
      { chain: driver.name, validator: signer.address, location, metricsPort },
      'The validator is running',
    )

    const announced = new AbortController()
    const upkeepPause = new WakeableSleep()
    const loop = (name: string, step: LoopSpec['step'], more?: Partial<LoopSpec>): Promise<void> =>
      this.#loops.run({
        name,
        signal,
        background: true,
        step: () => step().finally(() => this.#note(follower, upkeepPause)),
        ...more,
      })
    const announce = async (): Promise<number> => {
      const pauseMs = await announcer.step()
      if (announcer.isAnnounced) announced.abort()
      return pauseMs
    }
    await Promise.all([
      loop(FOLLOWING, () => follower.step(), { background: false }),
      loop('Filling in', () => backlog.step(), { pause: backlog.pause }),
      loop('Announcing', announce, { signal: AbortSignal.any([signal, announced.signal]) }),
      loop('Reorg flag', () => this.#keepFlag(), { pause: upkeepPause }),
      loop('Balance', () => this.#readBalance()),
    ])
    await leaves.close()
  }

  status(): ValidatorStatus {
    const { follower, backlog, announcer } = this.#running ?? {}
    const now = this.#loops.clock.uptime()
    const isLate =
      this.#loops.statuses().some(({ stalled }) => stalled) || now - (this.#owed?.since ?? now) > LATE_MS
    const observed = follower?.observed
    return {
      isRunning: follower !== undefined,
      isAnnounced: announcer?.isAnnounced ?? false,
      isConsistent: follower?.settled !== undefined,
      isBackfilled: follower?.hasCoveredAll === true && backlog?.size === 0 && !this.#checkpoints.halt,
      halt: this.#halt,
      delay: isLate
        ? 'Its RPCs, its storage or its key have held it up for over 30 s. The log says how.'
        : undefined,
      observed: observed?.count ? observed.count - 1 : undefined,
      processed: this.#checkpoints.latest,
      finalBlock: observed?.block,
      lookedAt: this.#loops.statuses().find(({ name }) => name === FOLLOWING)?.lastProgressAt,
      backlog: backlog?.size ?? 0,
      payer: this.#payer,
    }
  }

  /** Repeats `task` until it passes or throws a `StartError`. */
  async #until<T>(name: string, signal: AbortSignal, task: () => Promise<T>): Promise<T | undefined> {
    const done = new AbortController()
    let outcome: Promise<T> | undefined
    const step = async (): Promise<number> => {
      const attempt = task()
      await attempt.catch((error: unknown) => {
        if (!(error instanceof StartError)) throw error
      })
      outcome = attempt
      done.abort()
      return 0
    }
    await this.#loops.run({ name, signal: AbortSignal.any([signal, done.signal]), step })
    return outcome
  }

  async #prepare(): Promise<SignedAnnouncement> {
    const setup = this.#setup
    const { storage, names, location, signer, config, claims } = setup
    await refuseReorgFlag(setup)
    await refuseOthersStorage(setup)
    await checkOrigin(setup)
    if (!(await honoursCreate(storage)))
      throw new StartError([
        `checkpointSyncer: ${location} ignores conditional writes, so it cannot stop two copies of this validator from signing different checkpoints. Use a store that honours them, or make sure that only one copy ever runs and set checkpointSyncer.singleWriter.`,
      ])
    await claims.load()

    const announcement = await signAnnouncement(signer, config.chain, location)
    const { domainId: domain, mailbox } = config.chain
    const file = formatAnnouncementFile({ ...announcement, domain, mailbox })
    if (!(await storage.create(names.announcement, file))) {
      // Another validator may have started at the same moment.
      await refuseOthersStorage(setup)
      await storage.write(names.announcement, file)
    }
    await storage.write(names.metadata, metadataFile(config, this.#version))
    return announcement
  }

  /** Takes note of what a step has changed. */
  #note(follower: Follower, upkeep: WakeableSleep): void {
    const { chain } = this.#setup.config
    const { halt, latest = -1 } = this.#checkpoints
    if (halt && !this.#halt) {
      this.#halt = describeHalt(halt, chain.name)
      this.#log.error(this.#halt)
      upkeep.wake()
    }

    const now = this.#loops.clock.uptime()
    const final = follower.observed?.count ?? 0
    if (this.#owed && latest >= Math.min(this.#owed.count, final) - 1) this.#owed = undefined
    if (final > follower.startCount && latest < final - 1) this.#owed ??= { count: final, since: now }

    const { count = 0, block = -1 } = follower.settled ?? {}
    if (block !== this.#lastBlock.number || follower.newestCount <= count) {
      this.#lastBlock = { number: block, since: now }
      this.#idleChain.forget()
    } else if (
      typeof chain.reorgPeriod === 'number' &&
      now - this.#lastBlock.since > IDLE_CHAIN_MS + 3 * chain.blockTimeMs
    )
      this.#idleChain.fail(
        `${chain.name} makes no blocks, and reorgPeriod is ${chain.reorgPeriod}. If it mines on demand, set chains.${chain.name}.blocks.reorgPeriod to 0.`,
      )
  }

  /** Raises the flag after a conflict, and otherwise looks whether another copy has. */
  async #keepFlag(): Promise<number> {
    const { storage, names, voters, config } = this.#setup
    const { halt } = this.#checkpoints
    const isRaised = (await storage.read(names.reorgFlag)) !== undefined
    if (isRaised) this.#checkpoints.halt ??= 'flagged'
    if (isRaised || typeof halt !== 'object') return UPKEEP_MS
    const now = this.#loops.clock.now()
    await storage.create(names.reorgFlag, reorgFlagFile(halt, config.chain, now))
    await storage.write(names.reorgResponses, reorgResponsesFile(voters.ballots, config.chain, now))
    return UPKEEP_MS
  }

  async #readBalance(): Promise<number> {
    const { driver, env } = this.#setup
    if (driver.signers.length === 0) await driver.openSigners(env)
    const address = driver.signers[0]?.address
    if (address) this.#payer = { address, balance: await driver.balance(address) }
    return 5 * UPKEEP_MS
  }
}
