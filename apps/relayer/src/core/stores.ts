import type { Address } from 'viem'
import type { Change, MessageRecord, Obstacle, Signal, Slot, Watch } from './record.ts'
import type { CostEntry } from './sending/costs.ts'
import type { Transaction } from './sending/transaction.ts'

// The parts of the store that chain drivers use. `store/` implements them.
export type LeaseRole = 'indexer' | 'submitter'

export interface MessageStore {
  /** In the order of `ids`, leaving out those that have no record. */
  getMany(ids: readonly string[]): Promise<MessageRecord[]>
  /** The most urgent first. */
  ready(destination: number, limit: number): Promise<MessageRecord[]>
  /** Returns the changes that were written. The others were overtaken by a newer one. */
  write(changes: readonly Change[]): Promise<Change[]>
}

export interface ListedWatch {
  key: string
  /** When a message last began to wait on it. */
  wantedAt: number
  target: Watch
}

export interface SignalStore {
  /** Wakes every message that waits for one of these levels or a lower one. */
  release(signals: readonly Pick<Signal, 'key' | 'level'>[]): Promise<void>
  isAwaited(key: string): Promise<boolean>
  /** A chain's watches on its own state (`chain`) or on a protocol's sources, the newest first. */
  watches(
    domain: number,
    kind: 'chain' | 'protocol',
    offset: number,
    limit: number,
  ): Promise<{ total: number; watches: ListedWatch[] }>
}

export interface TransactionWrite {
  put?: Transaction[]
  remove?: Slot[]
  changes?: Change[]
  /** What is booked, or taken back, on the day of `at`. `counted` is the part that the day's count still lacks. */
  costs?: { at: number; entries: CostEntry[]; counted: bigint }
}

export interface LaneStatus {
  signer: Address
  /** The account's nonce at the head, and the next one that Ferry would use. Unset until it has sent. */
  minedNonce: number | undefined
  nextNonce: number | undefined
  inFlight: number
  /** In the chain's smallest unit. */
  balance: string | undefined
  /** When the balance was read. */
  balanceAt?: number
  /** Set for a key that has left the config, and sends nothing new. */
  isRetired?: true
  /** Set while its balance is known not to cover the next transaction. */
  isShort?: true
  /** Why it cannot send. */
  problem: string | undefined
}

export const STALL_REASONS = ['request-failing', 'signer-blocked', 'not-mined', 'not-sending'] as const

/** Why a destination that has ready or submitted messages makes no progress. */
export interface Stall extends Obstacle {
  reason: (typeof STALL_REASONS)[number]
  /** When it last made progress. */
  since: number
}

/** What the key's balance has shown a chain to take beyond its receipts: `cost` for each `gas`. It may be nothing. */
export interface Surcharge {
  cost: string
  gas: number
  /** The most that one transaction was charged, since the fee may be a fixed one. */
  most: string
  seenAt: number
}

export interface SubmitterStatus {
  updatedAt: number
  lanes: LaneStatus[]
  /** In the chain's smallest unit. */
  gasPrice: string | undefined
  /** The most that its unsettled transactions can still cost, in the chain's smallest unit. */
  reserved?: string
  /** Set on a chain with no nonces, where a transaction is never repriced and expires if no block takes it. */
  transactionsExpire?: boolean
  /** A request that keeps failing, though the submitter's loop goes on. */
  fault?: string
  /** For the next holder of the lease. */
  surcharge?: Surcharge
  /** For it too: by key, the balance that the books explain, where transactions expire. */
  expectedBalances?: Record<Address, string>
  stall?: Stall
}

/** One destination's transactions, for the replica that holds its submitter lease. */
export interface TransactionStore {
  /** Whether Redis has lost writes of this replica. If not, a transaction that it no longer has is finished. */
  readonly lostWrites: boolean
  load(): Promise<Transaction[]>
  /** What has been booked in the UTC day of `now`. It first puts back what this process knows and Redis has lost. */
  spentToday(now: number): Promise<bigint>
  /** Returns false, and writes nothing, when one of the messages has changed. Throws once the lease is lost. */
  commit(write: TransactionWrite): Promise<boolean>
  /** What was last published, by this holder of the lease or an earlier one. */
  lastStatus(): Promise<SubmitterStatus | undefined>
  publishStatus(status: SubmitterStatus): Promise<void>
  /** Whether an operator has asked, since the last call, for the nonces to be read again. */
  takeResyncRequest(): Promise<boolean>
}
