import { WakeableSleep } from '@ferry/ism/timing'
import type { SubmitterPorts } from '../../../core/chain-driver.ts'
import { settleAll } from '../../../support/settle-all.ts'
import type { EvmChain } from '../chain.ts'
import type { Block } from '../types.ts'
import { Housekeeping } from './housekeeping.ts'
import type { Lane } from './lane.ts'
import { Outbox } from './outbox.ts'
import { Sender } from './sender.ts'
import { StuckTransactions } from './stuck-transactions.ts'
import { Tracker } from './tracker.ts'
import type { Transaction } from './transaction.ts'

const READY_PER_PASS = 512
const IDLE_MS = 1_000
/** Someone else may spend from the key. */
const BALANCE_MAX_AGE_MS = 3_000
/** A head that is lower for less than this is taken for a lagging endpoint, not a reorg. */
const LOWER_HEAD_PATIENCE_MS = 2_000
/** How long transactions are kept in memory after the lease ends, in case Redis comes back without them. */
const REMEMBER_MS = 600_000

/** The submitter's state for as long as this replica holds one lease. */
class SubmitterRun {
  readonly outbox: Outbox
  readonly #tracker: Tracker
  readonly #stuck: StuckTransactions
  readonly #sender: Sender
  readonly #housekeeping: Housekeeping
  #highest = { number: 0, at: 0 }
  #blocked = false

  constructor(outbox: Outbox) {
    this.outbox = outbox
    this.#tracker = new Tracker(outbox)
    this.#stuck = new StuckTransactions(outbox)
    this.#sender = new Sender(outbox)
    this.#housekeeping = new Housekeeping(outbox)
  }

  /** Returns how long to pause. */
  async step(): Promise<number> {
    const { chain, ports, lanes } = this.outbox
    const { pollIntervalMs } = chain
    await this.#housekeeping.run()
    const ready = await ports.messages.ready(chain.config.domainId, READY_PER_PASS)
    const sending = ready.length > 0
    if (!sending && lanes.every((lane) => lane.transactions.size === 0 && !lane.isBehindBarrier))
      return IDLE_MS

    // A simulation must see whatever made its message ready. Mere watching shares the indexer's poll.
    const head = await chain.latest.get(sending && !this.#blocked ? 0 : pollIntervalMs)
    if (this.#isBehind(head)) return pollIntervalMs / 2
    await settleAll([
      ...lanes.map((lane) => this.#look(lane, head, sending)),
      ...(sending ? [this.outbox.market.at(head)] : []),
    ])
    await settleAll(lanes.map((lane) => this.#stuck.unstick(lane, head)))
    const wasBlocked = this.#blocked
    this.#blocked = sending && lanes.every((lane) => lane.room(head) === 0)
    if (wasBlocked && !this.#blocked) return 0
    const moved = sending ? await this.#sender.send(ready, head) : 0
    return moved > 0 ? 0 : pollIntervalMs / 2
  }

  async #look(lane: Lane, head: Block, sending: boolean): Promise<void> {
    const readPool = async (): Promise<void> =>
      lane.notePoolNonce(await this.outbox.chain.transactionCount(lane.address, 'pending'))
    const readBalance = async (): Promise<void> =>
      lane.noteBalance(await this.outbox.chain.balance(lane.address))
    const balanceIsOld = Date.now() - (lane.balance?.at ?? 0) > BALANCE_MAX_AGE_MS
    await settleAll([
      this.#tracker.follow(lane, head, sending),
      ...(sending && balanceIsOld ? [readBalance()] : []),
      ...(sending && !this.#blocked ? [readPool()] : []),
    ])
    // Following may have found a reorg, after which the lane must read its pending nonce again.
    if (sending && !lane.barrier) await readPool()
  }

  #isBehind(head: Block): boolean {
    const now = Date.now()
    if (head.number < this.#highest.number && now - this.#highest.at < LOWER_HEAD_PATIENCE_MS) return true
    this.#highest = { number: head.number, at: now }
    return false
  }
}

/** Sends to one destination, with all of its keys, whenever this process holds the lease. */
export class Submitter {
  readonly #chain: EvmChain

  #remembered: { transactions: Transaction[]; until: number } = { transactions: [], until: 0 }

  constructor(chain: EvmChain) {
    this.#chain = chain
  }

  /** Runs until `signal` aborts, which it must when the lease ends. */
  async run(ports: SubmitterPorts, signal: AbortSignal): Promise<void> {
    const chain = this.#chain

    const run = new SubmitterRun(new Outbox(chain, ports))
    await run.outbox.load(Date.now() < this.#remembered.until ? this.#remembered.transactions : [])

    const pause = new WakeableSleep()
    ports.onReady(pause.wake)
    await ports.loops.run({ name: 'submitter', chain: chain.name, signal, pause, step: () => run.step() })
    this.#remembered = {
      transactions: run.outbox.lanes.flatMap(({ unmined }) => unmined),
      until: Date.now() + REMEMBER_MS,
    }
  }
}
