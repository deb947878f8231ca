import type { Block } from '../chain/types.ts'
import { holdback } from '../policy/holdback.ts'
import type { Change, MessageRecord } from '../store/record.ts'
import { Mutex } from '../support/mutex.ts'
import { clamp, sum } from '../support/numbers.ts'
import { settleAll } from '../support/settle-all.ts'
import { BatchSimulator } from './batch-simulator.ts'
import { coversBaseFee, type Fees, offerFor } from './fees.ts'
import { batchGasTarget } from './gas-limits.ts'
import { groupsOf } from './grouping.ts'
import type { Lane } from './lane.ts'
import type { Outbox } from './outbox.ts'
import { type Plan, Planner, type ReadyRecord } from './planner.ts'
import { maxCostOf, sign } from './signing.ts'
import { feeAboveCap, missingSigner, unfunded } from './waits.ts'

const DEFAULT_BATCH_SIZE = 32
/** After this long, one key's barrier stops holding up the other keys. */
const BARRIER_PATIENCE_MS = 120_000

/** Gives ready messages to lanes: simulated, signed, stored, and only then broadcast. */
export class Sender {
  readonly #outbox: Outbox
  readonly #simulator: BatchSimulator | undefined
  readonly #shipping = new Mutex()
  /** Of recent batches. It sizes the next ones, so that they rarely need splitting. */
  #gasPerMessage = 1
  #moved = 0

  constructor(outbox: Outbox) {
    const { chain } = outbox
    this.#outbox = outbox
    this.#simulator = chain.multicall && new BatchSimulator(chain, chain.multicall)
  }

  /** Returns how many messages left the front of the line. */
  async send(records: readonly MessageRecord[], head: Block): Promise<number> {
    const { chain, context, market } = this.#outbox
    const fees = offerFor(await market.at(head), chain.config.transactionOverrides)
    const setbacks: Change[] = []
    const sendable = this.#sendable(records, fees, head, setbacks)
    const planner = new Planner(this.#outbox, head, (plan) =>
      this.#shipping.run(() => this.#ship(plan, fees, head, setbacks)),
    )
    this.#moved = 0
    try {
      await settleAll(
        this.#assign(sendable, head, setbacks).map(([group, lane]) =>
          this.#simulator
            ? planner.together(group, lane, this.#simulator)
            : planner.alone(group[0] as ReadyRecord, lane),
        ),
      )
    } finally {
      this.#moved += (await context.store.messages.write([...setbacks, ...planner.setbacks])).length
    }
    return this.#moved
  }

  #sendable(records: readonly MessageRecord[], fees: Fees, head: Block, setbacks: Change[]): ReadyRecord[] {
    const { chain, context, lanes } = this.#outbox
    const { transitions } = context
    const carriers = new Map(
      lanes.flatMap(({ unmined }) =>
        unmined.flatMap(({ cargo, signer, nonce }) =>
          cargo.map(({ id }) => [id, { signer, nonce }] as const),
        ),
      ),
    )
    const setbackOf = (record: MessageRecord): Change | undefined => {
      const { hold, call } = record.progress
      // Redis lost or a reorg undid the note that it was sent.
      const carrier = carriers.get(record.message.id)
      if (carrier) return transitions.submitted(record, carrier)
      if (!call) return transitions.pending(record, 'submitter')
      if (hold) return transitions.parked(record, hold)
      const heldBack = holdback(record, context)
      if (heldBack || coversBaseFee(fees, head.baseFee)) return heldBack
      return transitions.waiting(record, feeAboveCap(chain.config, head.baseFee, fees.price))
    }
    return records.filter((record): record is ReadyRecord => {
      const setback = setbackOf(record)
      if (setback) setbacks.push(setback)
      return !setback
    })
  }

  /** A lane is chosen first, because a call is simulated from the key that will send it. */
  #assign(records: readonly ReadyRecord[], head: Block, setbacks: Change[]): [ReadyRecord[], Lane][] {
    const { chain, context } = this.#outbox
    const lanes = this.#outbox.lanes.filter(({ signer }) => signer)
    if (
      lanes.some(
        (lane) => lane.isBehindBarrier && Date.now() - (lane.barrier?.since ?? 0) < BARRIER_PATIENCE_MS,
      )
    )
      return []
    const room = new Map(lanes.map((lane) => [lane, lane.barrier ? lane.room(head) : 0]))
    const funded = lanes.filter(({ short }) => short === undefined)
    const byGas = Math.floor((0.9 * batchGasTarget(head.gasLimit, chain.config)) / this.#gasPerMessage)
    const maxSize = this.#simulator
      ? clamp(Math.max(2, byGas), 1, chain.config.maxBatchSize ?? DEFAULT_BATCH_SIZE)
      : 1
    return groupsOf(records, maxSize).flatMap((group): [ReadyRecord[], Lane][] => {
      const record = group[0] as ReadyRecord
      const { from, value = '0' } = record.progress.call
      const able = from ? lanes.filter(({ address }) => address === from) : funded.length > 0 ? funded : lanes
      const rich = able.filter(({ balance }) => (balance?.wei ?? 0n) >= BigInt(value))
      if (rich.length === 0) {
        const wait =
          from && able.length === 0
            ? missingSigner(from)
            : unfunded(
                chain.config,
                able.map(({ address }) => address),
                BigInt(value),
              )
        setbacks.push(context.transitions.waiting(record, wait))
      }
      const [lane] = rich.sort((a, b) => (room.get(b) ?? 0) - (room.get(a) ?? 0))
      if (!lane || !room.get(lane)) return []
      room.set(lane, (room.get(lane) ?? 0) - 1)
      return [[group, lane]]
    })
  }

  async #ship(plan: Plan, fees: Fees, head: Block, setbacks: Change[]): Promise<void> {
    const { lane, payload, passengers } = plan
    const { chain, context } = this.#outbox
    if (!lane.signer || lane.room(head) === 0) return
    const cost = maxCostOf(payload, fees)
    if (lane.available < cost) lane.noteBalance(await chain.balance(lane.address))
    if (lane.available < cost) {
      setbacks.push(...this.#lacksFunds(plan, cost))
      return
    }
    const slot = { signer: lane.address, nonce: lane.nextNonce }
    const { hash, ...signed } = await sign(lane.signer, chain.chainId, slot.nonce, payload, fees)
    const cargo = passengers.map(({ record, gas }) => ({ id: record.message.id, gas }))
    const transaction = {
      ...slot,
      ...signed,
      cargo,
      hashes: [hash],
      noOpHashes: [],
      signedAtBlock: head.number,
    }
    const changes = passengers.map(({ record, estimate }) =>
      context.transitions.submitted(record, slot, estimate),
    )
    if (!(await this.#outbox.put(transaction, head, changes))) return
    lane.short = undefined
    this.#moved += cargo.length
    if (cargo.length > 1) this.#gasPerMessage = sum(cargo.map(({ gas }) => gas)) / cargo.length
    await this.#outbox.broadcast(transaction, 'sent')
  }

  /** The messages stay ready while a refund of unused gas, or another key, may yet pay for them. */
  #lacksFunds({ lane, passengers }: Plan, cost: bigint): Change[] {
    const { chain, context, lanes } = this.#outbox
    if (lane.unmined.length > 0) return []
    lane.short = cost
    const able = passengers[0]?.record.progress.call.from ? [lane] : lanes.filter(({ signer }) => signer)
    if (able.some(({ short }) => short === undefined)) return []
    const wait = unfunded(
      chain.config,
      able.map(({ address }) => address),
      cost,
    )
    return passengers.map(({ record }) => context.transitions.waiting(record, wait))
  }
}
