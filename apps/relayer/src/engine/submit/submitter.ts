// A message's way from `ready` to a broadcast, from top to bottom. `settlement.ts` has the rest of its life.

import type { Hex } from '@ferry/codec'
import { within } from '@ferry/io/timing'
import type { Change, MessageRecord, Wait } from '../../core/record.ts'
import { MISSING_KEY, missingSigner, unfunded } from '../../core/sending/send-waits.ts'
import type { Transaction } from '../../core/sending/transaction.ts'
import type { Market, ReadyRecord } from '../../core/sending/tx-adapter.ts'
import type { Clock } from '../../support/clock.ts'
import { groupBy } from '../../support/collections.ts'
import { settleAll } from '../../support/settle-all.ts'
import { ExpiringLane } from './expiring-lane.ts'
import type { Lane, LaneParts } from './lane.ts'
import { Ledger, LedgerMemory, type Version } from './ledger.ts'
import { Conflicts, minedNoncesOf } from './nonces/conflicts.ts'
import { NonceLane } from './nonces/nonce-lane.ts'
import { type Assignment, groupsOf, PER_PASS, PlanQueue, type QueuedPlan } from './plan-queue.ts'
import { Planner, type SizeLimits, unknownSizeLimits } from './planner.ts'
import type { SubmitPorts } from './ports.ts'
import { Settlement } from './settlement.ts'
import { PATIENCE_MS, Tasks } from './tasks.ts'

const IDLE_MS = 1_000
/** Someone else may spend from the key. That matters most to a batch, which is cut to what the key can pay for. */
const BALANCE_MAX_AGE_MS = { batch: 3_000, lone: 15_000 }
/** A balance this new is not read again before a key is found to lack funds. */
const FRESH_BALANCE_MS = 100

/** What one pass has done so far. */
interface Pass {
  market: Market
  rejections: Change[]
  broadcasts: Promise<void>[]
  moved: boolean
}

/** What a process keeps from one term of the lease to the next. */
export interface SubmitterMemory {
  ledger: LedgerMemory
  sizeLimits: SizeLimits
}

export const emptyMemory = (clock: Clock): SubmitterMemory => ({
  ledger: new LedgerMemory(),
  sizeLimits: unknownSizeLimits(clock),
})

/** Sends to one destination, with all of its keys, for as long as this process holds the lease. */
export class Submitter {
  readonly parts: LaneParts
  /** Those of the configured keys come first. The others only follow what a removed key sent. */
  readonly lanes: Lane[] = []
  readonly #queue: PlanQueue
  readonly #conflicts: Conflicts | undefined
  /** Ends when the nodes have answered the last pass's broadcasts, or have had time to. */
  #answered: Promise<unknown> = Promise.resolve()
  #turn = 0

  /** `wake` is called when the next pass should not wait. */
  constructor(ports: SubmitPorts, memory: SubmitterMemory, wake: () => void) {
    const { ordering } = ports.chain.tx
    const ledger = new Ledger(ports, memory.ledger)
    const planner = new Planner(ports, ledger, memory.sizeLimits)
    const settlement = new Settlement(ports, ledger)
    this.parts = { ...ports, ledger, planner, settlement, tasks: new Tasks(ports.clock) }
    this.#queue = new PlanQueue(planner, ports, wake)
    this.#conflicts = ordering.kind === 'nonce' ? new Conflicts(ports, this.lanes, ordering) : undefined
  }

  async load(): Promise<void> {
    const { parts } = this
    const { chain, ledger } = parts
    const { ordering } = chain.tx
    const keys = chain.signers.map(({ address }) => address)
    const [pooled] = await Promise.all([
      ordering.kind === 'nonce' && !parts.sharesKeys ? ordering.pooledNonces?.(keys) : undefined,
      ledger.load(),
    ])
    for (const [at, signer] of [...new Set([...keys, ...ledger.all.map(({ signer }) => signer)])].entries())
      this.lanes.push(
        ordering.kind === 'nonce'
          ? new NonceLane(signer, parts, ordering, this.lanes, pooled?.[at] ?? [])
          : new ExpiringLane(signer, parts, ordering),
      )
  }

  /** One pass. Returns how long to pause. It waits only for what sending needs: a fee, and each key's nonce. */
  async step(): Promise<number> {
    const { lanes } = this
    const { chain, ledger, messages, planner } = this.parts
    const inHand = this.#queue.busy.size + (this.#conflicts?.held.size ?? 0)
    const wanted = Math.max(PER_PASS.lone, PER_PASS.batches * planner.batchSize)
    // A refusal takes away its lane's room, so it must be known before more is planned.
    const [ready] = await Promise.all([
      messages.ready(chain.config.domainId, wanted + inHand),
      this.#answered,
    ])
    if (ready.length === 0) {
      await settleAll(lanes.map((lane) => lane.follow('none')))
      const isIdle = ledger.all.length === 0 && !lanes.some(({ holdsUpAll }) => holdsUpAll)
      return isIdle ? IDLE_MS : chain.pollIntervalMs / 2
    }

    const hasRoom = (): boolean => lanes.some(({ mayHaveRoom }) => mayHaveRoom)
    const sending = hasRoom()
    // A simulation must see whatever made its message ready. Mere waiting shares the indexer's heads.
    const market = chain.tx.market(sending ? 0 : chain.pollIntervalMs)
    const balanceAgeMs = BALANCE_MAX_AGE_MS[ready.length > 1 ? 'batch' : 'lone']
    await settleAll([
      market,
      ...lanes.map((lane) => lane.follow(sending ? 'sending' : 'waiting')),
      ...this.#keyed.map((lane) => lane.readBalance(lane.awaitsRefund ? chain.pollIntervalMs : balanceAgeMs)),
    ])
    if (!sending && hasRoom()) return 0
    return (await this.#send(ready, await market)) ? 0 : chain.pollIntervalMs / 2
  }

  /** Lets the work that a pass has started end, or gives up on it. */
  async drain(): Promise<void> {
    await Promise.all([this.#answered, this.parts.tasks.drain()])
  }

  get #keyed(): Lane[] {
    return this.lanes.filter(({ hasKey }) => hasKey)
  }

  /** Returns whether any message moved. */
  async #send(ready: readonly MessageRecord[], market: Market): Promise<boolean> {
    const { ledger, messages } = this.parts
    const pass: Pass = { market, rejections: [], broadcasts: [], moved: false }
    const sendable = this.#screen(await this.#withoutCarried(ready), pass)
    const allowances = await ledger.allowances()
    if (!ledger.awaitsCheck(allowances([])))
      for (const assignment of this.#assign(sendable, pass))
        this.#queue.start(assignment, allowances, minedNoncesOf(this.lanes))

    const { plans, rejections, failure } = await this.#queue.take()
    pass.rejections.push(...rejections)
    try {
      if (plans.length > 0 && !market.wait) {
        const admitted = await this.#conflicts?.admit(plans)
        pass.rejections.push(...(admitted?.rejections ?? []))
        pass.moved ||= admitted?.replans ?? false
        const byPlace = groupBy(admitted?.plans ?? plans, ({ lane, opening }) => `${lane.signer} ${opening}`)
        for (const together of byPlace.values()) await this.#dispatch(together, pass)
      }
    } finally {
      this.#answered = within(Promise.all(pass.broadcasts), PATIENCE_MS)
      if ((await messages.write(pass.rejections)).length > 0) pass.moved = true
    }
    if (failure && !pass.moved) throw failure
    return pass.moved
  }

  /**
   * Leaves out the ready messages that an unmined transaction carries, and marks them as sent: the store lost or a
   * reorg undid that note. The transaction is replaced by a copy, so that a settlement which began without them is refused.
   */
  async #withoutCarried(records: readonly MessageRecord[]): Promise<MessageRecord[]> {
    const { ledger, transitions } = this.parts
    const carriers = new Map<Hex, Transaction>()
    for (const transaction of ledger.unmined.filter(({ released }) => !released))
      for (const { id } of transaction.messages) carriers.set(id, transaction)
    const byCarrier = groupBy(records, ({ message }) => carriers.get(message.id))
    for (const [carrier, carried] of byCarrier) {
      if (!carrier) continue
      const slot = { signer: carrier.signer, nonce: carrier.nonce }
      const changes = carried.map((record) => transitions.submitted(record, slot))
      await ledger.update(carrier, { ...carrier }, changes)
    }
    return byCarrier.get(undefined) ?? []
  }

  /** Rejects what may not be sent, whatever its simulation would show, and leaves out what is already in hand. */
  #screen(records: readonly MessageRecord[], { market, rejections }: Pass): ReadyRecord[] {
    const { transitions, screen } = this.parts
    const rejectionOf = (record: MessageRecord): Change | undefined => {
      const { hold, call } = record.progress
      if (!call) return transitions.pending(record, 'submitter')
      if (hold) return transitions.parked(record, hold)
      return screen(record) ?? (market.wait && transitions.waiting(record, market.wait))
    }
    const [busy, held] = [this.#queue.busy, this.#conflicts?.held]
    return records.filter((record): record is ReadyRecord => {
      const rejection = rejectionOf(record)
      if (rejection) rejections.push(rejection)
      return !rejection && !busy.has(record.message.id) && !held?.has(record.message.id)
    })
  }

  /** A lane is chosen first, because a call is simulated from the key that will send it. */
  #assign(records: readonly ReadyRecord[], pass: Pass): Assignment[] {
    const lanes = this.#keyed
    if (lanes.some(({ holdsUpAll }) => holdsUpAll)) return []
    const assignments: Assignment[] = []
    const unassigned = new Set(records)
    for (const lane of lanes) {
      const { opening } = lane
      if (opening === undefined || this.#queue.isFilling(lane)) continue
      // An opening gets the message that a node is least likely to mind.
      const [record] = [...unassigned]
        .filter(({ progress: { call } }) => (call.from ?? lane.signer) === lane.signer && !call.value)
        .sort((a, b) => a.urgency - b.urgency || a.progress.call.data.length - b.progress.call.data.length)
      if (record && unassigned.delete(record)) assignments.push({ group: [record], lane, opening })
    }

    const rooms = new Map(lanes.map((lane) => [lane, lane.room]))
    const groups = groupsOf([...unassigned], this.parts.planner.batchSize)
    for (const group of this.#conflicts?.worthPlanning(groups) ?? groups) {
      const able = this.#lanesFor(group[0] as ReadyRecord)
      if (!Array.isArray(able)) {
        this.#hold(group, able, pass)
        continue
      }
      const open = able.filter((lane) => (rooms.get(lane) ?? 0) > 0)
      const lane = open[this.#turn++ % open.length]
      if (!lane) continue
      rooms.set(lane, (rooms.get(lane) ?? 0) - 1)
      assignments.push({ group, lane })
    }
    return assignments
  }

  /** The lanes that could send its call, or why none can. One that is short of funds is tried only if all are. */
  #lanesFor({ progress: { call } }: ReadyRecord): Lane[] | Wait {
    const { chain } = this.parts
    const allowed = this.#keyed.filter(({ signer }) => !call.from || signer === call.from)
    if (allowed.length === 0) return call.from ? missingSigner(chain.ids.showAccount(call.from)) : MISSING_KEY
    const funded = allowed.filter(({ short }) => short === undefined)
    // A node will not even simulate a call whose value the sender lacks.
    const value = BigInt(call.value ?? 0)
    const able = (funded.length > 0 ? funded : allowed).filter(
      ({ balance }) => !balance || balance.amount >= value,
    )
    const signers = allowed.map(({ signer }) => signer)
    return able.length > 0 ? able : unfunded(chain, signers, value)
  }

  /** Has one lane's plans signed and stored, as far as its funds and the limits allow, and only then broadcasts them. */
  async #dispatch(plans: readonly QueuedPlan[], pass: Pass): Promise<void> {
    const { gate, ledger } = this.parts
    const { lane, opening } = plans[0] as QueuedPlan
    const versions: Version[] = []
    let ahead = 0n
    for (const queued of plans) {
      if (opening === undefined && !(await this.#isFunded(queued, ahead, pass))) continue
      const { plan, items } = queued
      const carried = items.map(({ record, gas }) => ({ id: record.message.id, gas }))
      versions.push({ signer: lane.signer, plan, carried, takes: items })
      ahead += ledger.maxCostOf(plan)
    }
    const { stored, obstacle } = await lane.issue(await lane.place(versions, opening))
    pass.broadcasts.push(...stored.map((transaction) => lane.broadcast(transaction, 'sent')))
    if (stored.length > 0) {
      lane.short = undefined
      pass.moved = true
    }
    const stopped = versions[stored.length]?.takes?.map(({ record }) => record) ?? []
    if (obstacle === 'missing-key') this.#hold(stopped, MISSING_KEY, pass)
    // A batch that is over a limit stays ready, and the next pass cuts it to what is left.
    else if (obstacle && stopped.length === 1)
      this.#hold(stopped, gate.overBudget(stopped[0] as MessageRecord, obstacle, pass.market.offered), pass)
  }

  /** `ahead` is what the lane's earlier plans of this pass may cost. */
  async #isFunded({ plan, items, lane }: QueuedPlan, ahead: bigint, pass: Pass): Promise<boolean> {
    const { chain, ledger } = this.parts
    const keeps = plan.keeps ?? 0n
    const covers = (cost: bigint): boolean => (lane.available ?? 0n) >= ahead + cost + keeps
    const maxCost = ledger.maxCostOf(plan)
    if (covers(maxCost)) return true
    const isKnown = await lane.readBalance(FRESH_BALANCE_MS)
    if (covers(maxCost)) return true
    if (ahead > 0n || lane.pending.length > 0) {
      lane.noteExhausted()
      return false
    }
    // With no balance to go by, the node judges, one transaction at a time.
    if (!isKnown) return true
    const [first] = items as [QueuedPlan['items'][number]]
    // The next pass cuts the batch to what the key can pay for.
    if (items.length > 1 && covers(first.maxCost)) return false

    lane.short = first.maxCost + keeps
    const allowed = first.record.progress.call.from ? [lane] : this.#keyed
    // The messages stay ready while another key may yet pay for them.
    if (allowed.some(({ short }) => short === undefined)) pass.moved = true
    else {
      const signers = allowed.map(({ signer }) => signer)
      const records = items.map(({ record }) => record)
      this.#hold(records, unfunded(chain, signers, lane.short), pass)
    }
    return false
  }

  #hold(records: readonly MessageRecord[], wait: Wait, { rejections }: Pass): void {
    rejections.push(...records.map((record) => this.parts.transitions.waiting(record, wait)))
  }
}
