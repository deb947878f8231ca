import type { Hex } from '@ferry/codec'
import type { Call, Change, MessageRecord, Wait } from '../../../core/record.ts'
import { Mutex } from '../../../support/mutex.ts'
import { bigSum, sum } from '../../../support/numbers.ts'
import { settleAll } from '../../../support/settle-all.ts'
import type { Lane } from './lane.ts'
import { messageIdOf, type Outbox, signatureOf } from './outbox.ts'
import type { Plan, Planner } from './planner.ts'
import type { Transaction } from './progress.ts'
import { MISSING_KEY, payerUnfunded } from './waits.ts'

/** One request tells the status of this many. */
const MAX_IN_FLIGHT = 256
const SENDS_PER_PASS = 32

/** `later` leaves the message ready: transactions that are under way may not spend what they have reserved. */
type Outcome = Change | 'sent' | 'later'

/** Gives each ready message a transaction: simulated, signed, stored, and only then broadcast. */
export class Sender {
  readonly #outbox: Outbox
  readonly #planner: Planner
  readonly #lanes: readonly Lane[]
  readonly #reserving = new Mutex()
  /** Of the transactions that have not landed, and of those that this pass is signing. */
  #inFlightCost = 0n
  #turn = 0

  constructor(outbox: Outbox, planner: Planner) {
    this.#outbox = outbox
    this.#planner = planner
    this.#lanes = outbox.lanes.slice(0, outbox.chain.signers.length)
  }

  /** How many messages the next pass can take. */
  get room(): number {
    const inFlight = sum(this.#outbox.lanes.map(({ unlanded }) => unlanded.length))
    return Math.min(SENDS_PER_PASS, MAX_IN_FLIGHT - inFlight)
  }

  /** Returns how many messages were sent or rejected. */
  async send(records: readonly MessageRecord[]): Promise<number> {
    const carriers = new Map<Hex, Transaction>(
      this.#outbox.transactions.map((one) => [messageIdOf(one), one]),
    )
    this.#inFlightCost = bigSum(this.#outbox.lanes.map(({ unlandedCost }) => unlandedCost))
    const rejections: Change[] = []
    let moved = 0
    try {
      await settleAll(
        records.map(async (record) => {
          const outcome = await this.#handle(record, carriers.get(record.message.id))
          if (outcome === 'sent') moved++
          else if (outcome !== 'later') rejections.push(outcome)
        }),
      )
    } finally {
      moved += (await this.#outbox.ports.messages.write(rejections)).length
    }
    return moved
  }

  async #handle(record: MessageRecord, carrier: Transaction | undefined): Promise<Outcome> {
    const { transitions, screen } = this.#outbox.ports
    const { hold, call } = record.progress
    if (carrier) return this.#rejoin(record, carrier)
    if (!call) return transitions.pending(record, 'submitter')
    if (hold) return transitions.parked(record, hold)
    return screen(record) ?? this.#attempt(record, call)
  }

  /** Redis lost the note that it was sent. */
  #rejoin(record: MessageRecord, carrier: Transaction): Change {
    const { transitions } = this.#outbox.ports
    const { signer, nonce, landed } = carrier
    if (!landed || landed.failed) return transitions.submitted(record, { signer, nonce })
    const carried = { ...record, progress: { ...record.progress, slot: { signer, nonce } } }
    return transitions.deliveredByUs(carried, { transaction: signatureOf(carrier), block: landed.slot })
  }

  async #attempt(record: MessageRecord, call: Call): Promise<Outcome> {
    const { chain, ports } = this.#outbox
    const market = record.message.recipient
    const [first] = this.#lanes
    if (!first) return this.#hold(record, MISSING_KEY)

    // From a key that cannot pay, a simulation fails in ways that look like the recipient's fault.
    const least = (await this.#planner.price(call, first.address, 0, market)).needs
    const funded = this.#lanes.filter(({ available, short }) => short === undefined && available >= least)
    const lane =
      funded[this.#turn++ % funded.length] ?? this.#lanes.find(({ available }) => available >= least)
    if (!lane) return this.#lacksFunds(record, least)

    const { estimate, plan } = await this.#planner.plan(call, lane.address, market)
    const decision = await ports.gate.decide(record, estimate, 'latest')
    if (decision.status === 'waiting') return this.#hold(record, decision.wait)
    if (decision.status === 'send' && plan) return this.#submit(record, plan, lane)
    return ports.transitions.deliveredByOther(record, {
      block: await chain.slots.confirmed.get(chain.pollIntervalMs),
    })
  }

  /** The only place where the submitter signs. */
  async #submit(record: MessageRecord, plan: Plan, lane: Lane): Promise<Outcome> {
    const outbox = this.#outbox
    const { units, cost } = plan
    const refusal = await this.#reserving.run(() => this.#reserve(record, plan, lane))
    if (refusal) return refusal
    const signed = await this.#planner.sign(plan)
    if (!signed) return this.#hold(record, MISSING_KEY)

    const { signature, ...sendable } = signed
    const slot = outbox.nextSlot(lane)
    const transaction = {
      ...slot,
      ...sendable,
      messages: [{ id: record.message.id, gas: units }],
      hashes: [signature],
      fee: `${cost.fee}`,
      maxCost: `${cost.total}`,
    }
    if (!(await outbox.put(transaction, [outbox.ports.transitions.submitted(record, slot, units)])))
      return 'later'
    lane.short = undefined
    await outbox.broadcast(transaction, 'sent')
    return 'sent'
  }

  /** Sets its cost aside, from the key's balance and from the operator's spending limits. */
  async #reserve(
    record: MessageRecord,
    { units, cost, needs }: Plan,
    lane: Lane,
  ): Promise<Outcome | undefined> {
    const { budget } = this.#outbox.ports
    if (lane.available < needs) return this.#lacksFunds(record, needs)
    const messages = [{ record, gas: units }]
    const overspend = await budget.check({ maxCost: cost.total, messages, inFlight: this.#inFlightCost })
    if (overspend) return this.#hold(record, budget.wait(record, overspend))
    lane.reserve(cost.total)
    this.#inFlightCost += cost.total
    return undefined
  }

  /** It waits once no key's whole balance would do. Until then, another key or a later pass may pay for it. */
  #lacksFunds(record: MessageRecord, needs: bigint): Outcome {
    const poor = this.#lanes.filter(({ balance }) => (balance?.lamports ?? 0n) < needs)
    for (const lane of poor) lane.short = needs
    if (poor.length < this.#lanes.length) return 'later'
    const payers = poor.map(({ address }) => address)
    return this.#hold(record, payerUnfunded(this.#outbox.chain.config, payers, needs))
  }

  #hold(record: MessageRecord, wait: Wait): Change {
    return this.#outbox.ports.transitions.waiting(record, wait)
  }
}
