import { WakeableSleep } from '@ferry/ism/timing'
import type { SubmitterPorts } from '../../../core/chain-driver.ts'
import { FaultLog } from '../../../support/log.ts'
import { settleAll } from '../../../support/settle-all.ts'
import { RememberedTransactions } from '../../remembered-transactions.ts'
import type { SolanaChain } from '../chain.ts'
import { Broadcaster } from './broadcaster.ts'
import type { Lane } from './lane.ts'
import { Outbox } from './outbox.ts'
import type { Planner } from './planner.ts'
import type { Transaction } from './progress.ts'
import { Sender } from './sender.ts'
import { Tracker } from './tracker.ts'
import { settingsSignal } from './waits.ts'

const IDLE_MS = 1_000
const STATUS_MS = 1_000
/** How old a balance may be. Someone else may fund the key, or spend from it. */
const BALANCE_MAX_AGE_MS = { sending: 3_000, short: 10_000, idle: 60_000 }
/** Finality takes 32 blocks, so what only waits for that is asked after less often. */
const FINALITY_POLLS_APART = 3

/** The submitter's state for as long as this replica holds one lease. */
class SubmitterRun {
  readonly #outbox: Outbox
  readonly #tracker: Tracker
  readonly #sender: Sender
  readonly #faults = new Map<Lane, FaultLog>()
  #followedAt = 0
  #publishedAt = 0

  constructor(outbox: Outbox, planner: Planner) {
    this.#outbox = outbox
    this.#tracker = new Tracker(outbox)
    this.#sender = new Sender(outbox, planner)
  }

  /** Returns how long to pause. */
  async step(): Promise<number> {
    const { chain, ports } = this.#outbox
    await this.#publishStatus()
    if (Date.now() - this.#followedAt >= this.#followEveryMs) {
      await this.#tracker.follow()
      this.#followedAt = Date.now()
    }
    const { room } = this.#sender
    const ready = room > 0 ? await ports.messages.ready(chain.config.domainId, room) : []
    await settleAll(this.#outbox.lanes.map((lane) => this.#readBalance(lane, ready.length > 0)))
    if (ready.length > 0 && (await this.#sender.send(ready)) > 0) return 0
    return Math.min(IDLE_MS, ready.length > 0 ? chain.pollIntervalMs : this.#followEveryMs)
  }

  get #followEveryMs(): number {
    const { chain, transactions } = this.#outbox
    if (transactions.length === 0) return Number.POSITIVE_INFINITY
    return chain.pollIntervalMs * (transactions.every(({ landed }) => landed) ? FINALITY_POLLS_APART : 0.5)
  }

  /** A key that was short is read before every send, since a message only wakes when it has been funded. */
  async #readBalance(lane: Lane, sending: boolean): Promise<void> {
    const { short, idle, sending: busy } = BALANCE_MAX_AGE_MS
    const maxAgeMs = lane.short === undefined ? (sending ? busy : idle) : sending ? 0 : short
    if (Date.now() - (lane.balance?.at ?? 0) < maxAgeMs) return
    lane.noteBalance((await this.#outbox.chain.account(lane.address))?.lamports ?? 0n)
  }

  async #publishStatus(): Promise<void> {
    if (Date.now() - this.#publishedAt < STATUS_MS) return
    this.#publishedAt = Date.now()
    const { chain, ports, lanes } = this.#outbox
    for (const lane of lanes) {
      const faults = this.#faults.get(lane) ?? new FaultLog(chain.log, `Signer ${lane.address}`)
      this.#faults.set(lane, faults)
      const { problem } = lane
      if (problem) faults.fail(problem)
      else faults.recover()
    }
    const statuses = lanes.map((lane) => lane.status())
    await ports.transactions.publishStatus({
      updatedAt: Date.now(),
      lanes: statuses,
      gasPrice: undefined,
      transactionsExpire: true,
    })
  }
}

/** Sends to one Solana chain, with all of its keys, whenever this process holds the lease. */
export class SolanaSubmitter {
  readonly #chain: SolanaChain
  readonly #planner: Planner
  readonly #broadcaster: Broadcaster
  readonly #remembered = new RememberedTransactions<Transaction>()

  constructor(planner: Planner) {
    this.#chain = planner.chain
    this.#planner = planner
    this.#broadcaster = new Broadcaster(planner.chain)
  }

  /** Runs until `signal` aborts, which it must when the lease ends. */
  async run(ports: SubmitterPorts, signal: AbortSignal): Promise<void> {
    const { name, config } = this.#chain
    const outbox = new Outbox(this.#chain, ports, this.#broadcaster)
    await outbox.load(this.#remembered.toRestore(ports.transactions))
    await ports.signals.release([{ key: settingsSignal(config.domainId), level: 0 }])

    const run = new SubmitterRun(outbox, this.#planner)
    const pause = new WakeableSleep()
    ports.onReady(pause.wake)
    await ports.loops.run({ name: 'submitter', chain: name, signal, pause, step: () => run.step() })
    this.#remembered.keep(outbox.transactions)
  }
}
