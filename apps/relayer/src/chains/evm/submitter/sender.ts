import type { Hex } from 'viem'
import type { Change, MessageRecord, Slot } from '../../../core/record.ts'
import { feeAboveCap, missingSigner, unfunded } from '../../../core/send-waits.ts'
import { Mutex } from '../../../support/mutex.ts'
import { clamp, sum } from '../../../support/numbers.ts'
import { settleAll } from '../../../support/settle-all.ts'
import { batchGasTarget } from '../gas-limits.ts'
import type { Block } from '../types.ts'
import { BatchSimulator } from './batch-simulator.ts'
import { DeliveryCheck } from './delivery-check.ts'
import { coversBaseFee, type Fees, feesFor } from './fees.ts'
import { groupsOf } from './grouping.ts'
import type { Lane } from './lane.ts'
import type { Outbox } from './outbox.ts'
import { type Plan, Planner } from './planner.ts'
import type { ReadyRecord } from './ready-record.ts'
import { maxCostOf, sign } from './signing.ts'
import type { Transaction } from './transaction.ts'

const DEFAULT_BATCH_SIZE = 32
/** After this long, one key's barrier stops holding up the other keys. */
const BARRIER_PATIENCE_MS = 120_000

/** What the transactions of one `send` share. */
interface Pass {
  head: Block
  fees: Fees
  check: DeliveryCheck
  sent: number
  /** In nonce order. Each leaves without waiting for the answer to the one before. */
  broadcasts: Promise<void>[]
}

/** For each message in an unmined transaction, the key and nonce of that transaction. */
function carriersOf(lanes: readonly Lane[]): Map<Hex, Slot> {
  const carriers = new Map<Hex, Slot>()
  for (const { messages, signer, nonce } of lanes.flatMap(({ unmined }) => unmined))
    for (const { id } of messages) carriers.set(id, { signer, nonce })
  return carriers
}

const holdsUpAll = ({ isBehindBarrier, barrier }: Lane): boolean =>
  isBehindBarrier && Date.now() - (barrier?.since ?? 0) < BARRIER_PATIENCE_MS

/** Gives ready messages to lanes: simulated, signed, stored, and only then broadcast. */
export class Sender {
  readonly #outbox: Outbox
  readonly #simulator: BatchSimulator | undefined
  readonly #sending = new Mutex()
  /** Of recent batches. It sizes the next ones, so that they rarely need splitting. */
  #gasPerMessage = 1

  constructor(outbox: Outbox) {
    const { chain } = outbox
    this.#outbox = outbox
    this.#simulator = chain.multicall && new BatchSimulator(chain, chain.multicall)
  }

  /** Returns how many messages were sent or rejected. */
  async send(records: readonly MessageRecord[], head: Block): Promise<number> {
    const { chain, ports, market } = this.#outbox
    const fees = feesFor(await market.at(head), chain.config.transactionOverrides)
    const check = new DeliveryCheck(chain, ports, head)
    const pass: Pass = { head, fees, check, sent: 0, broadcasts: [] }
    const send = (plan: Plan): Promise<void> => this.#sending.run(() => this.#sendPlan(plan, pass))
    const parts = { config: chain.config, head, check, simulator: this.#simulator, send }
    const assignments = this.#assign(this.#sendable(records, pass), pass)
    let rejected: Change[]
    try {
      await settleAll(assignments.map(({ group, lane }) => new Planner({ ...parts, lane }).plan(group)))
    } finally {
      await Promise.all(pass.broadcasts)
      rejected = await ports.messages.write(check.rejections)
    }
    return pass.sent + rejected.length
  }

  get #keyedLanes(): Lane[] {
    return this.#outbox.lanes.filter(({ signer }) => signer)
  }

  #sendable(records: readonly MessageRecord[], pass: Pass): ReadyRecord[] {
    const carriers = carriersOf(this.#outbox.lanes)
    return records.filter((record): record is ReadyRecord => {
      const rejection = this.#rejectionOf(record, carriers.get(record.message.id), pass)
      if (rejection) pass.check.rejections.push(rejection)
      return !rejection
    })
  }

  #rejectionOf(record: MessageRecord, carrier: Slot | undefined, { fees, head }: Pass): Change | undefined {
    const { chain, ports } = this.#outbox
    const { transitions } = ports
    const { hold, call } = record.progress
    // Redis lost or a reorg undid the note that it was sent.
    if (carrier) return transitions.submitted(record, carrier)
    if (!call) return transitions.pending(record, 'submitter')
    if (hold) return transitions.parked(record, hold)
    const screened = ports.screen(record)
    if (screened || coversBaseFee(fees, head.baseFee)) return screened
    return transitions.waiting(record, feeAboveCap(chain.config, head.baseFee, fees.price))
  }

  /** A lane is chosen first, because a call is simulated from the key that will send it. */
  #assign(records: readonly ReadyRecord[], pass: Pass): { group: ReadyRecord[]; lane: Lane }[] {
    const lanes = this.#keyedLanes
    if (lanes.some(holdsUpAll)) return []
    const rooms = new Map(lanes.map((lane) => [lane, lane.barrier ? lane.room(pass.head) : 0]))
    const roomOf = (lane: Lane): number => rooms.get(lane) ?? 0
    return groupsOf(records, this.#batchSize(pass.head)).flatMap((group) => {
      const [lane] = this.#lanesFor(group[0] as ReadyRecord, pass).sort((a, b) => roomOf(b) - roomOf(a))
      if (!lane || roomOf(lane) === 0) return []
      rooms.set(lane, roomOf(lane) - 1)
      return [{ group, lane }]
    })
  }

  #batchSize(head: Block): number {
    if (!this.#simulator) return 1
    const { config } = this.#outbox.chain
    const byGas = Math.floor((0.9 * batchGasTarget(head.gasLimit, config)) / this.#gasPerMessage)
    return clamp(Math.max(2, byGas), 1, config.maxBatchSize ?? DEFAULT_BATCH_SIZE)
  }

  /** The lanes that could send its call. With none, the message is held. */
  #lanesFor(record: ReadyRecord, { check }: Pass): Lane[] {
    const { from, value = '0' } = record.progress.call
    const allowed = this.#keyedLanes.filter(({ address }) => !from || address === from)
    const funded = allowed.filter(({ short }) => short === undefined)
    const able = (funded.length > 0 ? funded : allowed).filter(
      ({ balance }) => (balance?.wei ?? 0n) >= BigInt(value),
    )
    if (from && allowed.length === 0) check.hold(record, missingSigner(from))
    else if (able.length === 0) this.#holdForFunds([record], allowed, BigInt(value), check)
    return able
  }

  async #sendPlan(plan: Plan, pass: Pass): Promise<void> {
    const { lane, payload, items } = plan
    const { head, fees } = pass
    const { chain, ports } = this.#outbox
    if (!lane.signer || lane.room(head) === 0) return
    const cost = maxCostOf(payload, fees)
    if (lane.available < cost) lane.noteBalance(await chain.balance(lane.address))
    if (lane.available < cost) return this.#lacksFunds(plan, cost, pass)

    const slot = { signer: lane.address, nonce: lane.nextNonce }
    const { hash, ...signed } = await sign(lane.signer, chain.chainId, slot.nonce, payload, fees)
    const messages = items.map(({ record, gas }) => ({ id: record.message.id, gas }))
    const transaction = {
      ...slot,
      ...signed,
      messages,
      hashes: [hash],
      noOpHashes: [],
      signedAtBlock: head.number,
    }
    const changes = items.map(({ record, estimate }) => ports.transitions.submitted(record, slot, estimate))
    if (!(await this.#outbox.put(transaction, head, changes))) return
    lane.short = undefined
    pass.sent += messages.length
    if (messages.length > 1) this.#gasPerMessage = sum(messages.map(({ gas }) => gas)) / messages.length
    pass.broadcasts.push(this.#broadcast(transaction, lane, [...pass.broadcasts]))
  }

  /** A sequencer with no pool refuses a nonce that overtakes its predecessor, so that one is offered again in turn. */
  async #broadcast(transaction: Transaction, lane: Lane, earlier: Promise<void>[]): Promise<void> {
    await this.#outbox.broadcast(transaction, 'sent')
    if (earlier.length === 0 || lane.attempts.get(transaction.nonce)?.refusal?.kind !== 'nonce-high') return
    await Promise.all(earlier)
    await this.#outbox.broadcast(transaction, 'resent')
  }

  /** The messages stay ready while a refund of unused gas, or another key, may yet pay for them. */
  #lacksFunds({ lane, items }: Plan, cost: bigint, { check }: Pass): void {
    if (lane.unmined.length > 0) return
    lane.short = cost
    const records = items.map(({ record }) => record)
    const allowed = records[0]?.progress.call.from ? [lane] : this.#keyedLanes
    if (allowed.every(({ short }) => short !== undefined)) this.#holdForFunds(records, allowed, cost, check)
  }

  #holdForFunds(
    records: readonly ReadyRecord[],
    lanes: readonly Lane[],
    needed: bigint,
    check: DeliveryCheck,
  ): void {
    const signers = lanes.map(({ address }) => address)
    for (const record of records) check.hold(record, unfunded(this.#outbox.chain.config, signers, needed))
  }
}
