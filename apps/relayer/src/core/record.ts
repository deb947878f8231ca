import type { Address, Hex } from 'viem'

export const STATES = [
  'pending',
  'waiting',
  'ready',
  'submitted',
  'delivered',
  'final',
  'skipped',
  'parked',
] as const
export type State = (typeof STATES)[number]

/** New messages go before history, and history before old failures. */
export const Urgency = { fresh: 0, backfill: 1, retry: 2 } as const
export type Urgency = (typeof Urgency)[keyof typeof Urgency]

/** Messages for a chain that is not relayed are filed under this destination. */
export const UNRELAYED = -1

/** What the origin chain says of a message, in any protocol. Chains go by their Hyperlane domain id. */
export interface Envelope {
  id: Hex
  protocol: string
  originDomain: number
  destinationDomain: number
  nonce: number
  /** 32 bytes each. */
  sender: Hex
  recipient: Hex
  /** The whole message, as its protocol encodes it. */
  payload: Hex
  /** Set when the payload is not stored: `payload` is then empty, and the origin chain has it. */
  omitted?: { bytes: number; hash: string }
  /** Where the application's body starts in `payload`. */
  bodyOffset: number
  block: number
  transaction: Hex
  logIndex: number
  /**
   * Set where `id` rests on `logIndex`, which endpoints may number differently: how many equal messages its
   * transaction sent before it. The index knows such a message by its transaction, its payload and this.
   */
  copy?: number
}

/** The body was needed, and has not been read from the origin. */
export class BodyOmittedError extends Error {}

export function bodyOf({ id, payload, bodyOffset, omitted }: Envelope): Hex {
  if (omitted) throw new BodyOmittedError(`the body of message ${id} has not been read from its origin`)
  return `0x${payload.slice(2 + bodyOffset * 2)}`
}

/** The transaction that would deliver a message, or take it one step on. */
export interface Call {
  to: Address
  data: Hex
  /** Set when only a direct transaction from this address passes. */
  from?: Address
  /** In wei. */
  value?: string
  /** The least gas limit, for a call that needs more than an estimate shows. It is never batched. */
  minGas?: number
  /** Its transaction passes even if the recipient fails, so it follows no unmined call to that recipient. */
  failsSilently?: boolean
  /** What else its kind of chain needs to make the transaction, such as a list of accounts. Only the driver reads it. */
  extra?: unknown
}

/** Something that a chain's indexer looks at, once, for all the messages that wait on it. */
export type Watch =
  | { kind: 'read'; to: Address; data: Hex; seen: Hex }
  | { kind: 'code'; address: Address }
  /** Its level is the account's balance, in the chain's smallest unit. */
  | { kind: 'balance'; address: Address }
  | { kind: 'protocol'; protocol: string; query: unknown }

/** Wakes a message once `key` is released at `level` or above. */
export interface Signal {
  key: string
  level: number
  watch?: { domain: number; target: Watch }
}

export interface Obstacle {
  /** A short kebab-case code. */
  reason: string
  /** One sentence on what is wrong. */
  detail: string
  /** One sentence on what would unblock the message. */
  remedy: string
}

/** The reason of a hold that an operator asked for. */
export const OPERATOR_HOLD = 'operator'

/** When a message first passed every check, and what its delivery would cost in the destination's smallest unit. */
export interface Deliverable {
  at: number
  cost?: string
}

export interface Wait extends Obstacle {
  signals?: Signal[]
  /**
   * `backoff` counts as a failure. `rarely` is a safety net under signals, and `never` trusts them and
   * new facts entirely. A number is an expected wait, in milliseconds.
   */
  retry: 'backoff' | 'rarely' | 'never' | number
  /** Why the call fails, as its chain's adapter encodes that. The record and the API carry it unchanged. */
  revert?: Hex
  /** The estimate that the wait is about. */
  gasNeeded?: number
  /** Set when nothing but standby or a dry run holds it. */
  deliverable?: Deliverable
}

/** Names one of our transactions: its key, and its nonce. On a chain with no nonces, that is a number taken from its id. */
export interface Slot {
  signer: Address
  nonce: number
}

export interface Spend {
  gas: number
  wei: string
  /** The chain did not prove all of `wei`, which may be too high. */
  estimated?: true
}

export interface TimelineEntry {
  at: number
  state: State
  reason?: string
  /** How many entries were dropped just before this one. */
  omitted?: number
}

/** What Ferry has done about a message so far. */
export interface Progress {
  detail?: string
  remedy?: string
  /** Failures that count towards `maxMessageRetries`. */
  retries: number
  nextAttemptAt?: number
  /** When the backoff of its last counted failure ends. */
  retryDueAt?: number
  /** How often its call has failed in a mined transaction. */
  paidFailures?: number
  call?: Call
  /** The call failed in a batch, so it gets a transaction of its own. */
  alone?: boolean
  revert?: Hex
  gasNeeded?: number
  /** Our transaction that carries it, until that is final. */
  slot?: Slot
  delivery?: { by: 'ferry' | 'other'; transaction?: Hex; block: number }
  spent: Spend
  /** Keeps the message parked, whatever wakes it. */
  hold?: Obstacle
  /** The signals of the last wait, and how often in a row they woke it for nothing. */
  echo?: { of: string; count: number }
  /** It has been counted as processed, which a reorg must not repeat. */
  counted?: boolean
  deliverable?: Deliverable
  timeline: TimelineEntry[]
}

export type WakeCause = 'indexed' | 'fact' | 'signal' | 'timer' | 'operator' | 'reorg' | 'submitter'

export interface MessageRecord {
  message: Envelope
  state: State
  reason: string | undefined
  /** When it entered this state, and when it was indexed. */
  since: number
  seenAt: number
  /** Rises with every change; a write that is based on an older one is refused. */
  revision: number
  urgency: Urgency
  wokenBy: WakeCause
  /** Its `metricAppContexts` name. */
  app: string
  /** A reorg removed it from the origin chain. */
  orphaned: boolean
  /** What other logs say about it, such as its leaf and its payments. Values are the protocol's own. */
  facts: Record<string, unknown>
  progress: Progress
  /** What has been added to `progress.spent` since the record was read. It is not stored. */
  charge?: bigint
  /** Its payload was read from the origin, so the next change may have to store it. */
  bodyRestored?: boolean
}

/** The fact that the destination's logs leave when anyone delivers a message. */
export const COMPLETION_FACT = 'completion'
export interface Completion {
  transaction: Hex
  block: number
}

/** The reasons of waits that a payment on the origin would end. */
export const PAYMENT_REASONS: readonly string[] = ['gas-unpaid', 'gas-underpaid', 'unprofitable']

/** One transition, ready to be written. */
export interface Change {
  record: MessageRecord
  state: State
  reason?: string
  urgency: Urgency
  wokenBy?: WakeCause
  signals?: Signal[]
  progress: Progress
}

export function newRecord(message: Envelope, facts: MessageRecord['facts'], now: number): MessageRecord {
  return {
    message,
    state: 'pending',
    reason: undefined,
    since: now,
    seenAt: now,
    revision: 0,
    urgency: Urgency.fresh,
    wokenBy: 'indexed',
    app: 'Unknown',
    orphaned: false,
    facts,
    progress: { retries: 0, spent: { gas: 0, wei: '0' }, timeline: [{ at: now, state: 'pending' }] },
  }
}

const MAX_REVERT_BYTES = 1_024

/** A contract chooses its revert data, so only this much of it is kept. */
export const boundedRevert = (data: Hex): Hex => data.slice(0, 2 + MAX_REVERT_BYTES * 2) as Hex
