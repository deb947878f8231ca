import type { Hex } from '@ferry/codec'
import { sleep } from '@ferry/io/timing'
import { Events } from '../../core/events.ts'
import { type Call, type Change, type MessageRecord, newRecord, type Obstacle } from '../../core/record.ts'
import type { DeliveryRule, SendGate } from '../../core/sending/send-gate.ts'
import { failedOnChain } from '../../core/sending/send-waits.ts'
import { allHashes, type Booking, bookedCost, type Transaction } from '../../core/sending/transaction.ts'
import type { ReadyRecord } from '../../core/sending/tx-adapter.ts'
import type { MessageStore, TransactionStore, TransactionWrite } from '../../core/stores.ts'
import { Transitions } from '../../core/transitions.ts'
import { systemClock } from '../../support/clock.ts'
import { errorText } from '../../support/text.ts'
import { reservedBy } from './ledger.ts'
import type { SubmitPorts } from './ports.ts'
import { emptyMemory, Submitter } from './submitter.ts'

export interface SendOrder extends Pick<SubmitPorts, 'chain' | 'limits' | 'log' | 'protocols' | 'gate'> {
  record: ReadyRecord
  /** What counts against `perDay` already. */
  spentToday: bigint
  timeoutMs: number
  onSent(transaction: Hex): void
}

export type Sent =
  /** `record` is as the submitter left it. */
  | { status: 'mined'; hash: Hex; record: MessageRecord; cost: bigint; estimated: boolean }
  /** A transaction is out, and was not seen in a block. It may yet cost `reserved`. */
  | { status: 'not-mined'; obstacle: Obstacle; reserved: bigint }
  | { status: 'held'; obstacle: Obstacle }
  /** Someone else has delivered it. */
  | { status: 'done' }

/** One message and its transactions, for a submitter that runs without Redis. */
class MemoryStore implements MessageStore, TransactionStore {
  readonly lostWrites = false
  record: MessageRecord
  booked: Booking | undefined
  readonly #order: SendOrder
  readonly #sent = new Set<Hex>()

  constructor(order: SendOrder) {
    this.record = { ...order.record, state: 'ready' }
    this.#order = order
  }

  async getMany(ids: readonly string[]): Promise<MessageRecord[]> {
    return ids.length > 0 ? [this.record] : []
  }

  /** With no worker to prepare it again, a message whose transaction was dropped goes with the call that it had. */
  async ready(): Promise<MessageRecord[]> {
    if (this.record.state === 'pending' && !this.booked)
      this.record = { ...this.#order.record, state: 'ready' }
    return this.record.state === 'ready' && !this.booked ? [this.record] : []
  }

  async write(changes: readonly Change[]): Promise<Change[]> {
    for (const { record, state, reason, progress } of changes)
      this.record = { ...record, state, reason, progress, charge: undefined }
    return [...changes]
  }

  async commit({ changes = [], put = [] }: TransactionWrite): Promise<boolean> {
    await this.write(changes)
    for (const transaction of put) {
      if (transaction.mined) this.booked = transaction.mined
      for (const hash of allHashes(transaction).filter((known) => !this.#sent.has(known))) {
        this.#sent.add(hash)
        this.#order.onSent(hash)
      }
    }
    return true
  }

  load = async (): Promise<Transaction[]> => []
  spentToday = async (): Promise<bigint> => this.#order.spentToday
  lastStatus = async (): Promise<undefined> => undefined
  publishStatus = async (): Promise<void> => undefined
  takeResyncRequest = async (): Promise<boolean> => false
}

function resultOf({ record, booked }: MemoryStore): Sent | undefined {
  if (booked) {
    const { hash, estimated = false } = booked
    return { status: 'mined', hash: hash as Hex, record, cost: bookedCost(booked), estimated }
  }
  if (record.state === 'delivered') return { status: 'done' }
  const { reason, progress } = record
  if (!reason) return undefined
  return {
    status: 'held',
    obstacle: { reason, detail: progress.detail ?? '', remedy: progress.remedy ?? '' },
  }
}

/** Runs the relayer's own submitter for one call, until that is in a block, is held back, or the time is up. */
export async function sendOnce(order: SendOrder): Promise<Sent> {
  const { chain, timeoutMs } = order
  const store = new MemoryStore(order)
  const ports: SubmitPorts = {
    ...order,
    clock: systemClock,
    events: new Events(),
    transitions: new Transitions(Number.POSITIVE_INFINITY),
    messages: store,
    transactions: store,
    signals: { release: async () => undefined, isAwaited: async () => false },
    screen: () => undefined,
    sharesKeys: true,
  }
  const submitter = new Submitter(ports, emptyMemory(ports.clock), () => undefined)
  const { ledger } = submitter.parts
  await submitter.load()

  const deadline = systemClock.uptime() + timeoutMs
  let trouble: string | undefined
  for (let isLast = false; !isLast; ) {
    isLast = systemClock.uptime() >= deadline
    const pauseMs = await submitter.step().catch((error: unknown) => {
      // Once a transaction is out, an RPC that falters must not end the wait.
      if (ledger.all.length === 0) throw error
      trouble = errorText(error)
      return chain.pollIntervalMs
    })
    await submitter.drain()
    const result = resultOf(store)
    if (result) return result
    if (!isLast) await sleep(pauseMs)
  }

  const hash = ledger.all[0]?.newest
  const cause = submitter.lanes.map((lane) => lane.status().problem).find(Boolean) ?? trouble
  const subject = hash ? `Transaction ${chain.ids.showTransaction(hash)}` : 'Its transaction'
  const detail = `${subject} was not mined on ${chain.name} within ${timeoutMs / 1_000} s${cause ? ` (${cause})` : ''}.`
  const remedy = hash
    ? 'It may still be mined: look it up before you send another.'
    : 'None is out: send another.'
  return {
    status: 'not-mined',
    obstacle: { reason: 'not-mined', detail, remedy },
    reserved: reservedBy(ledger.all),
  }
}

/** What a command's own call has in the place of a message's rules. */
const NO_RULE: DeliveryRule = {
  isDone: async () => false,
  explainRevert: () => failedOnChain('would revert'),
}

const OPEN_GATE: SendGate = {
  check: async () => undefined,
  overBudget: () => ({
    ...failedOnChain('is over a limit'),
    detail: 'Its transaction may now cost more than it is worth, so nothing was sent.',
    remedy: 'Try again when fees are lower.',
  }),
  async decide(_, estimate) {
    if (estimate.status === 'passes') return { status: 'send', quote: estimate.quote }
    return {
      status: 'waiting',
      wait: estimate.status === 'held' ? estimate.wait : failedOnChain(`would fail: ${estimate.detail}`),
    }
  },
}

/** Sends a call that delivers no message, such as a dispatch. No spending limit applies to it but its own `maxCost`. */
export function sendCall(
  call: Call,
  { maxCost, ...order }: Pick<SendOrder, 'chain' | 'log' | 'timeoutMs' | 'onSent'> & { maxCost?: bigint },
): Promise<Sent> {
  const { domainId } = order.chain.config
  const message: MessageRecord['message'] = {
    id: '0x',
    sender: '0x',
    recipient: call.to,
    transaction: '0x',
    nonce: 0,
    block: 0,
    logIndex: 0,
    protocol: '',
    originDomain: domainId,
    destinationDomain: domainId,
    payload: call.data,
    bodyOffset: 0,
  }
  const record = newRecord(message, {}, systemClock.now())
  return sendOnce({
    ...order,
    record: { ...record, progress: { ...record.progress, call } },
    limits: { perDay: undefined, perMessage: maxCost },
    spentToday: 0n,
    protocols: { named: () => NO_RULE, of: () => NO_RULE },
    gate: OPEN_GATE,
  })
}
