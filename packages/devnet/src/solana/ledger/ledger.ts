import { randomBytes } from 'node:crypto'
import { toBase58 } from '../keys.ts'
import { AccountHistory } from './accounts.ts'
import { type LoadedAddresses, loadAddresses } from './lookup-tables.ts'
import { feeOf, type Transaction, writableKeys } from './transaction.ts'
import { type Execution, refused, type Simulation, type TransactionError, Vm } from './vm.ts'

export type Commitment = 'processed' | 'confirmed' | 'finalized'

export interface Block {
  slot: number
  height: number
  blockhash: string
  parent: Block | undefined
  time: number
  transactions: LandedTransaction[]
  /** The newest height at each commitment while this block was the head. */
  heights: Record<Commitment, number>
}

export interface LandedTransaction extends Transaction, Execution {
  block: Block
  loadedAddresses: LoadedAddresses
  /** The message's own keys, then the loaded ones. */
  keys: string[]
  fee: bigint
  preBalances: bigint[]
  postBalances: bigint[]
}

export const BLOCKHASH_LIFETIME = 150
/** Slots and heights are far apart, and some slots have no block, so that mixing up the two shows. */
const FIRST_SLOT = 447_552_001
const FIRST_HEIGHT = 1_000
const SKIPPED_SLOT_INTERVAL = 11

/** One fork of blocks. A transaction runs at once, in the head block, which stays open until the next. */
export class Ledger {
  readonly vm = new Vm()
  readonly accounts = new AccountHistory(this.vm)
  readonly blocks: Block[] = []
  /** This commitment, and any above it, stays where it is. */
  held: Exclude<Commitment, 'processed'> | undefined
  /** Added to the time of new blocks. */
  secondsAhead = 0
  private nextSlot = FIRST_SLOT
  private readonly byHash = new Map<string, Block>()
  private readonly bySignature = new Map<string, LandedTransaction>()
  private readonly byAddress = new Map<string, LandedTransaction[]>()

  constructor(readonly finalityDepth: number) {
    this.advance()
  }

  get head(): Block {
    return this.blocks.at(-1) as Block
  }

  /** The newest block at a commitment, for a node whose head is `tip`. */
  block(commitment: Commitment, tip: Block = this.head): Block {
    return this.blocks[tip.heights[commitment] - FIRST_HEIGHT] as Block
  }

  transaction(signature: string): LandedTransaction | undefined {
    return this.bySignature.get(signature)
  }

  /** Oldest first, failed ones included. */
  transactionsOf(address: string): readonly LandedTransaction[] {
    return this.byAddress.get(address) ?? []
  }

  advance(blocks = 1): void {
    for (let n = 0; n < blocks; n++) this.addBlock()
    this.vm.setClock(this.head.slot, this.head.time)
  }

  /** Drops every block above a commitment, with its transactions. Their slots stay empty for good. */
  abandonFork(keep: Exclude<Commitment, 'processed'>): LandedTransaction[] {
    const root = this.block(keep)
    const { finalized } = this.head.heights
    const abandoned = this.blocks.splice(root.height - FIRST_HEIGHT + 1)
    const undone = abandoned.flatMap(({ transactions }) => transactions)
    for (const { blockhash } of abandoned) this.byHash.delete(blockhash)
    for (const { signature, keys } of undone) {
      this.bySignature.delete(signature)
      for (const key of keys) this.byAddress.get(key)?.pop()
    }
    this.accounts.rollBackTo(root.slot)
    this.addBlock({ confirmed: root.height, finalized })
    this.advance(0)
    return undone
  }

  isBlockhashValid(blockhash: string, at: Block, maxAge = BLOCKHASH_LIFETIME): boolean {
    const age = at.height - (this.byHash.get(blockhash)?.height ?? Number.NEGATIVE_INFINITY)
    return age >= 0 && age <= maxAge
  }

  loadAddresses({ message }: Transaction, at: Block): LoadedAddresses | string {
    return loadAddresses(message, (address) => this.accounts.at(address, at.slot))
  }

  /** Why a transaction cannot be in a block at all, as far as the ledger knows. */
  ageError({ signature, message }: Transaction, at: Block, maxAge: number): TransactionError | undefined {
    if (!this.isBlockhashValid(message.recentBlockhash, at, maxAge)) return 'BlockhashNotFound'
    const earlier = this.transaction(signature)
    return earlier && earlier.block.slot <= at.slot ? 'AlreadyProcessed' : undefined
  }

  /** Runs on the state of block `at`, and changes nothing. It does not check the blockhash. */
  simulate(transaction: Transaction, at: Block): Simulation {
    const loaded = this.loadAddresses(transaction, at)
    if (typeof loaded === 'string') return refused(loaded)
    const keys = [...transaction.message.accountKeys, ...loaded.writable, ...loaded.readonly]
    return this.accounts.asOf(keys, at.slot, () => this.vm.simulate(transaction))
  }

  /** A transaction whose program fails still lands, and pays its fee. One that cannot pay leaves no trace. */
  execute(transaction: Transaction): LandedTransaction | { dropped: TransactionError } {
    const { head: block, vm } = this
    const { message } = transaction
    const loadedAddresses = this.loadAddresses(transaction, block)
    if (typeof loadedAddresses === 'string') return { dropped: loadedAddresses }
    // A leader counts age from the block before its own, so one block past the last valid height still takes it.
    const tooOld = this.ageError(transaction, block, BLOCKHASH_LIFETIME + 1)
    if (tooOld) return { dropped: tooOld }

    const keys = [...message.accountKeys, ...loadedAddresses.writable, ...loadedAddresses.readonly]
    const written = [...writableKeys(message), ...loadedAddresses.writable]
    const preBalances = keys.map((key) => vm.balance(key))
    const execution = this.accounts.record(written, block.slot, () => vm.execute(transaction))
    const postBalances = keys.map((key) => vm.balance(key))
    if (execution.err && preBalances[0] === postBalances[0]) return { dropped: execution.err }

    const fee = feeOf(message)
    const landed = {
      ...transaction,
      ...execution,
      block,
      loadedAddresses,
      keys,
      fee,
      preBalances,
      postBalances,
    }
    block.transactions.push(landed)
    this.bySignature.set(landed.signature, landed)
    for (const key of keys) {
      if (!this.byAddress.get(key)?.push(landed)) this.byAddress.set(key, [landed])
    }
    return landed
  }

  private addBlock(reached?: Omit<Block['heights'], 'processed'>): void {
    const parent = this.blocks.at(-1)
    const height = FIRST_HEIGHT + this.blocks.length
    const before = reached ?? parent?.heights ?? { confirmed: height, finalized: height }
    const confirmed = this.held === 'confirmed' ? before.confirmed : Math.max(before.confirmed, height - 1)
    const finalized = this.held ? before.finalized : Math.max(before.finalized, height - this.finalityDepth)
    if (this.nextSlot % SKIPPED_SLOT_INTERVAL === 0) this.nextSlot++
    const block: Block = {
      slot: this.nextSlot++,
      height,
      blockhash: toBase58(randomBytes(32)),
      parent,
      time: Math.floor(Date.now() / 1_000) + this.secondsAhead,
      transactions: [],
      heights: { processed: height, confirmed, finalized },
    }
    this.blocks.push(block)
    this.byHash.set(block.blockhash, block)
  }
}
