import { callRpc } from '../../chain/rpc.ts'
import { waitFor } from '../../wait.ts'
import { type Deployer, type SendOptions, SOL } from '../cluster.ts'
import { type Instruction, signTransaction, transfer } from '../instructions.ts'
import { type Keypair, keypair, type Pubkey } from '../keys.ts'
import type { Commitment } from '../ledger/ledger.ts'
import { parseTransaction, type Transaction } from '../ledger/transaction.ts'
import type { AccountState, TransactionError } from '../ledger/vm.ts'
import { claimProgram, TREASURY } from './genesis.ts'
import { SLOT_MS, type TestValidator } from './test-validator.ts'

export interface ConfirmedTransaction extends Transaction {
  slot: number
  err: TransactionError | null
}

interface TransactionReply {
  slot: number
  transaction: [string, 'base64']
  meta: { err: TransactionError | null; logMessages: string[] }
}

interface AccountReply {
  lamports: number
  owner: string
  executable: boolean
  data: [string, 'base64']
}

const CONFIRMED = { commitment: 'confirmed' }
const BASE64 = { ...CONFIRMED, encoding: 'base64' }
const OWNER_FUNDS = 100_000n * SOL
const WAIT = { intervalMs: SLOT_MS, timeoutMs: 600_000 }

/** One test's use of the shared validator, through its RPC. It reads at `confirmed`. */
export class RealCluster implements Deployer {
  readonly owner: Keypair = keypair()
  readonly slotMs: number = SLOT_MS
  readonly url: string
  private readonly transactions = new Map<string, ConfirmedTransaction & { logs: string[] }>()
  private lastStep: Promise<unknown> = Promise.resolve()

  constructor(protected readonly validator: TestValidator) {
    this.url = validator.url
    void this.send([transfer(TREASURY, this.owner, OWNER_FUNDS)], { payer: TREASURY })
  }

  rpc<T = unknown>(method: string, params: readonly unknown[] = []): Promise<T> {
    return callRpc(this.url, method, params)
  }

  /** A program with a fixed `address` must be there since genesis. */
  addProgram(elf: Uint8Array, address: Pubkey = claimProgram(this.validator.folder, elf)): Pubkey {
    return address
  }

  setUp(...instructions: Instruction[]): void {
    void this.send(instructions)
  }

  /** Only a key's balance can be lowered. */
  setBalance(account: Pubkey | Keypair, lamports: bigint): Promise<void> {
    return this.inTurn(async () => {
      const lacking = lamports - ((await this.read(account))?.lamports ?? 0n)
      if (lacking > 0n) await this.land([transfer(this.owner, account, lacking)])
      if (lacking >= 0n) return
      if (!('privateKey' in account)) throw new Error(`${account.base58} has no key to lower its balance.`)
      await this.land([transfer(account, this.owner, -lacking)])
    })
  }

  /** Resolves once the transaction is confirmed. */
  send(instructions: readonly Instruction[], options?: SendOptions): Promise<ConfirmedTransaction> {
    return this.inTurn(() => this.land(instructions, options))
  }

  async data(account: Pubkey): Promise<Buffer | undefined> {
    return (await this.inTurn(() => this.read(account)))?.data
  }

  async balance(account: Pubkey): Promise<bigint> {
    return (await this.inTurn(() => this.read(account)))?.lamports ?? 0n
  }

  /** Up to the last thousand, oldest first, failed ones included. */
  async transactionsOf({ base58 }: Pubkey): Promise<ConfirmedTransaction[]> {
    const listed = await this.rpc<{ signature: string }[]>('getSignaturesForAddress', [base58, CONFIRMED])
    return Promise.all(listed.reverse().map(({ signature }) => this.confirmed(signature)))
  }

  /** Waits until a commitment is so many blocks past the present head. */
  async waitForBlocks(blocks: number, commitment: Commitment): Promise<void> {
    const height = (level: Commitment): Promise<number> => this.rpc('getBlockHeight', [{ commitment: level }])
    const wanted = (await this.inTurn(() => height('processed'))) + blocks
    await waitFor(`${commitment} block ${wanted}`, async () => (await height(commitment)) >= wanted, WAIT)
  }

  /** Waits until all that has been sent is final. */
  finalize(): Promise<void> {
    return this.waitForBlocks(0, 'finalized')
  }

  /** A step that fails also fails all later ones, so a set-up that nobody awaited is still reported. */
  protected inTurn<T>(step: () => Promise<T>): Promise<T> {
    const result = this.lastStep.then(step)
    this.lastStep = result
    result.catch(() => undefined)
    return result
  }

  protected async read({ base58 }: Pubkey): Promise<AccountState | undefined> {
    const { value } = await this.rpc<{ value: AccountReply | null }>('getAccountInfo', [base58, BASE64])
    return value
      ? { ...value, lamports: BigInt(value.lamports), data: Buffer.from(...value.data) }
      : undefined
  }

  protected async land(
    instructions: readonly Instruction[],
    { payer = this.owner, lookupTable, mayFail = false }: SendOptions = {},
  ): Promise<ConfirmedTransaction> {
    const { value } = await this.rpc<{ value: { blockhash: string } }>('getLatestBlockhash', [CONFIRMED])
    const bytes = signTransaction({ payer, blockhash: value.blockhash, instructions, lookupTable })
    const options = { encoding: 'base64', skipPreflight: true }
    const landed = await this.confirmed(
      await this.rpc('sendTransaction', [bytes.toString('base64'), options]),
    )
    if (landed.err && !mayFail)
      throw new Error(`The transaction failed: ${JSON.stringify(landed.err)}\n${landed.logs.join('\n')}`)
    return landed
  }

  /** A lone validator has no forks, so what it has confirmed is read once. */
  private async confirmed(signature: string): Promise<ConfirmedTransaction & { logs: string[] }> {
    const known = this.transactions.get(signature)
    if (known) return known
    const params = [signature, { ...BASE64, maxSupportedTransactionVersion: 0 }]
    const { slot, transaction, meta } = await waitFor(
      `transaction ${signature}`,
      () => this.rpc<TransactionReply | null>('getTransaction', params),
      { intervalMs: SLOT_MS / 2, timeoutMs: 120_000 },
    )
    const parsed = parseTransaction(Buffer.from(...transaction))
    const landed = { ...parsed, slot, err: meta.err, logs: meta.logMessages }
    this.transactions.set(signature, landed)
    return landed
  }
}
