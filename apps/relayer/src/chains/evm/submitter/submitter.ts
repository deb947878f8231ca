import { WakeableSleep } from '@ferry/ism/timing'
import type { SubmitterPorts } from '../../../core/chain-driver.ts'
import { settleAll } from '../../../support/settle-all.ts'
import { RememberedTransactions } from '../../remembered-transactions.ts'
import type { EvmChain } from '../chain.ts'
import type { Block } from '../types.ts'
import { Housekeeping } from './housekeeping.ts'
import type { Lane } from './lane.ts'
import { Outbox, READ_PATIENCE_MS } from './outbox.ts'
import { type BlockSizes, withBlock } from './planning/block-sizes.ts'
import { StuckTransactions } from './recovery/stuck-transactions.ts'
import { Sender } from './sender.ts'
import { followingHeadAgeMs } from './tracking/head-age.ts'
import { Tracker } from './tracking/tracker.ts'
import type { Transaction } from './transaction.ts'

const READY_PER_PASS = 512
const IDLE_MS = 1_000
/** Someone else may spend from the key. That matters most to a batch, which is cut to what the key can pay for. */
const BALANCE_MAX_AGE_MS = { batch: 3_000, lone: 15_000 }
/** A head that is lower for less than this is taken for a lagging endpoint, not a reorg. */
const LOWER_HEAD_PATIENCE_MS = 2_000

/** The submitter's state for as long as this replica holds one lease. */
class SubmitterRun {
  readonly #outbox: Outbox
  readonly #tracker: Tracker
  readonly #stuck: StuckTransactions
  readonly #sender: Sender
  #highest = { number: 0, at: 0 }
  #blockSizes: BlockSizes | undefined
  #blocked = false

  constructor(outbox: Outbox, wake: () => void) {
    this.#outbox = outbox
    this.#tracker = new Tracker(outbox)
    this.#stuck = new StuckTransactions(outbox)
    this.#sender = new Sender(outbox, wake)
  }

  /** Returns how long to pause. It waits only for what sending needs: the head, each key's nonce and a fee. */
  async step(): Promise<number> {
    const outbox = this.#outbox
    const { chain, ports, lanes } = outbox
    const { pollIntervalMs } = chain
    // A refusal takes away its lane's room, so it must be known before more is planned.
    const [ready] = await Promise.all([
      ports.messages.ready(chain.config.domainId, READY_PER_PASS),
      this.#sender.answered,
    ])
    const sending = ready.length > 0
    if (!sending && lanes.every((lane) => lane.transactions.size === 0 && !lane.isBehindBarrier))
      return IDLE_MS

    // What needs no head is asked beside it, which saves each message a round trip.
    const poolNonces = lanes.map((lane) => (sending && !this.#blocked ? this.#tryPoolNonce(lane) : undefined))
    const balances = lanes.map((lane) => this.#refreshBalance(lane, ready.length))
    const comingHead = chain.latest.get(this.#headAgeMs(sending))
    if (sending) outbox.market.refresh(comingHead)
    const newest = await comingHead
    if (this.#isBehind(newest)) return pollIntervalMs / 2
    this.#blockSizes = withBlock(this.#blockSizes, newest.gasLimit, Date.now())
    const { smallest, largest } = this.#blockSizes
    const head = { ...newest, gasLimit: largest.gas }
    await settleAll([
      ...lanes.map((lane, at) => this.#look(lane, head, sending, poolNonces[at])),
      ...balances,
      ...(sending ? [outbox.market.at(head)] : []),
    ])
    const wasBlocked = this.#blocked
    this.#blocked =
      sending &&
      lanes.every((lane) => outbox.roomOf(lane, head) === 0 && !lane.vacancy && lane.gap === undefined)
    if (wasBlocked && !this.#blocked) return 0
    const moved = sending && (await this.#sender.send(ready, head, smallest.gas))
    return moved ? 0 : pollIntervalMs / 2
  }

  async drain(): Promise<void> {
    await Promise.all([this.#sender.answered, this.#outbox.tasks.drain(READ_PATIENCE_MS)])
  }

  /** A simulation must see whatever made its message ready. Mere watching shares the indexer's heads. */
  #headAgeMs(sending: boolean): number {
    const { chain, lanes } = this.#outbox
    const { pollIntervalMs, restMs, config } = chain
    if (sending) return this.#blocked ? pollIntervalMs : 0
    return followingHeadAgeMs(lanes, { pollIntervalMs, restMs, blockTimeMs: config.blockTimeMs }, Date.now())
  }

  async #readPoolNonce(lane: Lane): Promise<number> {
    const nonce = await this.#outbox.chain.transactionCount(lane.address, 'pending')
    lane.notePoolNonce(nonce)
    return nonce
  }

  /** `undefined` if the RPC gave no answer in time. */
  async #tryPoolNonce(lane: Lane): Promise<number | undefined> {
    let nonce: number | undefined
    await this.#outbox.tasks.run(`pool nonce of ${lane.address}`, READ_PATIENCE_MS, async () => {
      nonce = await this.#readPoolNonce(lane)
    })
    return nonce
  }

  async #refreshBalance(lane: Lane, readyCount: number): Promise<void> {
    const maxAgeMs = BALANCE_MAX_AGE_MS[readyCount > 1 ? 'batch' : 'lone']
    if (readyCount > 0 && Date.now() - (lane.balance?.at ?? 0) > maxAgeMs)
      await this.#outbox.readBalance(lane)
  }

  async #look(
    lane: Lane,
    head: Block,
    sending: boolean,
    poolNonce: Promise<number | undefined> | undefined,
  ): Promise<void> {
    // With nothing out, a pending nonce that is still the mined one shows that nobody has used the key.
    if (lane.minedNonce !== undefined && lane.unmined.length === 0 && (await poolNonce) === lane.minedNonce)
      this.#tracker.noteUnchanged(lane, head)
    await this.#tracker.follow(lane, head, sending)
    this.#stuck.unstick(lane, head, sending)
    await poolNonce
    // Following may have found a reorg, after which the lane must read its pending nonce again.
    if (sending && !lane.barrier) await this.#readPoolNonce(lane)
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

  readonly #remembered = new RememberedTransactions<Transaction>()

  constructor(chain: EvmChain) {
    this.#chain = chain
  }

  /** Runs until `signal` aborts, which it must when the lease ends. */
  async run(ports: SubmitterPorts, signal: AbortSignal): Promise<void> {
    const chain = this.#chain
    const outbox = new Outbox(chain, ports)
    await outbox.load(this.#remembered.toRestore(ports.transactions))

    const pause = new WakeableSleep()
    const run = new SubmitterRun(outbox, pause.wake)
    const housekeeping = new Housekeeping(outbox)
    ports.onReady(pause.wake)
    await Promise.all([
      ports.loops.run({ name: 'submitter', chain: chain.name, signal, pause, step: () => run.step() }),
      ports.loops.run({
        name: 'submitter-upkeep',
        chain: chain.name,
        signal,
        step: () => housekeeping.step(),
      }),
    ])
    await run.drain()
    this.#remembered.keep(outbox.lanes.flatMap(({ unmined }) => unmined))
  }
}
