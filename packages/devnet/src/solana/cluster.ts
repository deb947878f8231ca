import { callRpc } from '../chain/rpc.ts'
import type { LoopbackServer } from '../http.ts'
import { reservePort } from '../process/ports.ts'
import { type Instruction, type LookupTable, signTransaction } from './instructions.ts'
import { type Keypair, keypair, LEADER, type Pubkey, randomPubkey } from './keys.ts'
import { type Commitment, type LandedTransaction, Ledger } from './ledger/ledger.ts'
import { LOOKUP_TABLE_PROGRAM, lookupTableData } from './ledger/lookup-tables.ts'
import { MAX_TRANSACTION_SIZE, parseTransaction } from './ledger/transaction.ts'
import { EMPTY_ACCOUNT } from './ledger/vm.ts'
import { SolanaNode } from './rpc/node.ts'

export const SOL = 1_000_000_000n

export interface ClusterOptions {
  /** The time between blocks. Default 100; Solana's is 400. */
  slotMs?: number
  /** How many blocks `finalized` is behind. Default 4; Solana's is about 32. */
  finalityDepth?: number
}

export interface SendOptions {
  payer?: Keypair
  lookupTable?: LookupTable
  /** Returns a transaction that landed and failed, which otherwise throws. */
  mayFail?: boolean
}

/** What it takes to deploy programs, on the stand-in or on a real validator. */
export interface Deployer {
  /** Pays for and owns all that the helpers set up. */
  readonly owner: Keypair
  addProgram(elf: Uint8Array, address?: Pubkey): Pubkey
  /** These two take effect in the order of the calls, and before anything that is sent or read later. */
  setUp(...instructions: Instruction[]): void
  setBalance(account: Pubkey, lamports: bigint): void
}

/** A ledger that makes blocks on a timer, and its RPC nodes. It knows nothing of Hyperlane. */
export class Cluster implements Deployer {
  readonly ledger: Ledger
  readonly slotMs: number
  readonly owner: Keypair = keypair('Solana owner')
  readonly nodes: SolanaNode[] = []
  /** Other servers that stop with it. */
  readonly services: LoopbackServer[] = []
  running = true
  private timer: NodeJS.Timeout | undefined

  constructor({ slotMs = 100, finalityDepth = 4 }: ClusterOptions) {
    this.slotMs = slotMs
    this.ledger = new Ledger(finalityDepth)
    this.setBalance(this.owner, 1_000_000n * SOL)
    this.setBalance(LEADER)
    this.resume()
  }

  /** The first node. */
  get node(): SolanaNode {
    return this.nodes[0] as SolanaNode
  }

  get url(): string {
    return this.node.url
  }

  /** One more endpoint, with faults of its own. */
  async startNode(): Promise<SolanaNode> {
    const node = new SolanaNode(await reservePort(), this.ledger)
    await node.start()
    this.nodes.push(node)
    return node
  }

  rpc<T = unknown>(method: string, params: readonly unknown[] = []): Promise<T> {
    return callRpc(this.url, method, params)
  }

  slot(commitment: Commitment = 'processed'): number {
    return this.ledger.block(commitment).slot
  }

  /** Makes no more blocks, except through `advance`. */
  pause(): void {
    clearInterval(this.timer)
    this.timer = undefined
  }

  resume(): void {
    this.timer ??= setInterval(() => this.advance(), this.slotMs).unref()
  }

  advance(blocks = 1): void {
    this.ledger.advance(blocks)
  }

  /** Makes blocks until all that has landed is final, unless finality is held. */
  finalize(): void {
    this.advance(this.ledger.finalityDepth)
  }

  /** Moves the programs' clock on. */
  advanceTime(seconds: number): void {
    this.ledger.secondsAhead += seconds
    this.advance()
  }

  /** Blocks go on, and none reaches `commitment` until `releaseFinality`. */
  holdFinality(commitment: 'confirmed' | 'finalized' = 'finalized'): void {
    this.ledger.held = commitment
  }

  releaseFinality(): void {
    this.ledger.held = undefined
  }

  /** Undoes every block above `keep`, and returns the transactions that were in them. */
  abandonFork(keep: 'confirmed' | 'finalized' = 'finalized'): LandedTransaction[] {
    return this.ledger.abandonFork(keep)
  }

  data(account: Pubkey, commitment: Commitment = 'processed'): Buffer | undefined {
    return this.ledger.accounts.at(account.base58, this.slot(commitment))?.data
  }

  balance(account: Pubkey): bigint {
    return this.ledger.vm.balance(account.base58)
  }

  /** Takes effect at every commitment at once, with no transaction. */
  setBalance({ base58 }: Pubkey, lamports: bigint = 1_000n * SOL): void {
    this.ledger.accounts.overwrite(base58, { ...(this.ledger.vm.account(base58) ?? EMPTY_ACCOUNT), lamports })
  }

  /** Writes an account that is exempt from rent, at every commitment at once. */
  setAccount({ base58 }: Pubkey, owner: string, data: Buffer): void {
    const lamports = this.ledger.vm.rentExemption(data.length)
    this.ledger.accounts.overwrite(base58, { lamports, data, owner, executable: false })
  }

  /** Loads a program, or replaces the one at `address`, at every commitment at once. */
  addProgram(elf: Uint8Array, address: Pubkey = randomPubkey()): Pubkey {
    this.ledger.vm.addProgram(address.base58, elf)
    return address
  }

  addLookupTable(entries: readonly Pubkey[], table: Pubkey = randomPubkey()): LookupTable {
    this.setAccount(table, LOOKUP_TABLE_PROGRAM, lookupTableData(entries))
    return { ...table, entries }
  }

  /** Signs with the newest finalized blockhash, which every commitment knows. */
  sign(instructions: readonly Instruction[], { payer = this.owner, lookupTable }: SendOptions = {}): Buffer {
    const { blockhash } = this.ledger.block('finalized')
    return signTransaction({ payer, blockhash, instructions, lookupTable })
  }

  /** Puts a transaction in the head block, past every node and its faults. */
  send(instructions: readonly Instruction[], options: SendOptions = {}): LandedTransaction {
    const { payer = this.owner, lookupTable, mayFail = false } = options
    const bytes = signTransaction({ payer, blockhash: this.ledger.head.blockhash, instructions, lookupTable })
    if (bytes.length > MAX_TRANSACTION_SIZE)
      throw new RangeError(`The transaction has ${bytes.length} bytes.`)
    const result = this.ledger.execute(parseTransaction(bytes))
    if ('dropped' in result) throw new Error(`The transaction was dropped: ${JSON.stringify(result.dropped)}`)
    if (result.err && !mayFail) {
      throw new Error(`The transaction failed: ${JSON.stringify(result.err)}\n${result.logs.join('\n')}`)
    }
    return result
  }

  /** Sends a transaction and finalizes it, so that what a test sets up is there at every commitment. */
  setUp(...instructions: Instruction[]): void {
    this.send(instructions)
    this.finalize()
  }

  async stop(): Promise<void> {
    this.running = false
    this.pause()
    await Promise.all([...this.nodes, ...this.services].map((server) => server.stop()))
  }
}
