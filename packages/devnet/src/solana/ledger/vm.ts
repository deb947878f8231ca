import {
  Account,
  FailedTransactionMetadata,
  LiteSvm,
  Rent,
  type TransactionMetadata,
} from 'litesvm/dist/internal.js'
import { fromBase58, SYSTEM_PROGRAM, toBase58 } from '../keys.ts'
import { type CompiledInstruction, programsOf, type Transaction } from './transaction.ts'

export interface AccountState {
  lamports: bigint
  data: Buffer
  owner: string
  executable: boolean
}

/** As the RPC spells it: `"BlockhashNotFound"`, or `{ InstructionError: [0, { Custom: 5 }] }`. */
export type TransactionError = string | Record<string, unknown>

export interface Execution {
  err: TransactionError | null
  logs: string[]
  unitsConsumed: number
  returnData: { programId: string; data: Buffer } | undefined
  /** The calls that each instruction made to other programs. */
  innerInstructions: (CompiledInstruction & { stackHeight: number })[][]
}

export interface Simulation extends Execution {
  /** The accounts that it would change. */
  written: Map<string, AccountState>
}

export const EMPTY_ACCOUNT: AccountState = {
  lamports: 0n,
  data: Buffer.alloc(0),
  owner: SYSTEM_PROGRAM.base58,
  executable: false,
}
export const RENT_EXEMPT_EPOCH: bigint = 2n ** 64n - 1n
/** Under the upgradeable loader, the composite ISM would want an upgrade authority to set it up. */
const LOADER = fromBase58('BPFLoader2111111111111111111111111111111111')

/** The binding gives most errors as bare numbers, and their names only in Rust's debug text. */
function errorOf(failure: FailedTransactionMetadata): TransactionError {
  const text = /err: (.*?), meta:/s.exec(failure.toString())?.[1] ?? 'SanitizeFailure'
  const [, index, custom, name] = /^InstructionError\((\d+), (?:Custom\((\d+)\)|(\w+))/.exec(text) ?? []
  if (index) return { InstructionError: [Number(index), name ?? { Custom: Number(custom) }] }
  const [, variant, field, number] = /^(\w+)(?:\(| \{ (\w+): )(\d+)/.exec(text) ?? []
  return variant ? { [variant]: field ? { [field]: Number(number) } : Number(number) } : text
}

function executionOf(result: TransactionMetadata | FailedTransactionMetadata): Execution {
  const failed = result instanceof FailedTransactionMetadata
  const meta = failed ? result.meta() : result
  const returned = meta.returnData()
  const data = Buffer.from(returned.data())
  return {
    err: failed ? errorOf(result) : null,
    logs: meta.logs(),
    unitsConsumed: Number(meta.computeUnitsConsumed()),
    returnData: data.length > 0 ? { programId: toBase58(returned.programId()), data } : undefined,
    innerInstructions: meta.innerInstructions().map((calls) =>
      calls.map((call) => {
        const inner = call.instruction()
        return {
          programIdIndex: inner.programIdIndex(),
          accounts: [...inner.accounts()],
          data: Buffer.from(inner.data()),
          stackHeight: call.stackHeight(),
        }
      }),
    ),
  }
}

function stateOf(account: Account): AccountState {
  return {
    lamports: account.lamports(),
    data: Buffer.from(account.data()),
    owner: toBase58(account.owner()),
    executable: account.executable(),
  }
}

/** A transaction that failed before any program ran. */
export function refused(err: TransactionError): Simulation {
  return { err, logs: [], unitsConsumed: 0, returnData: undefined, innerInstructions: [], written: new Map() }
}

/** Solana's runtime, with one state and no blocks. The ledger checks signatures, blockhashes and repeats. */
export class Vm {
  private readonly svm = new LiteSvm()

  constructor() {
    this.svm.setSigverify(false)
    this.svm.setBlockhashCheck(false)
    this.svm.setTransactionHistory(0n)
  }

  account(address: string): AccountState | undefined {
    const account = this.svm.getAccount(fromBase58(address))
    return account && account.lamports() > 0n ? stateOf(account) : undefined
  }

  balance(address: string): bigint {
    return this.svm.getBalance(fromBase58(address)) ?? 0n
  }

  setAccount(address: string, { lamports, data, owner, executable }: AccountState = EMPTY_ACCOUNT): void {
    const account = new Account(lamports, data, fromBase58(owner), executable, RENT_EXEMPT_EPOCH)
    this.svm.setAccount(fromBase58(address), account)
  }

  /** Also replaces a program. */
  addProgram(address: string, elf: Uint8Array): void {
    this.svm.addProgramWithLoader(fromBase58(address), elf, LOADER)
  }

  setClock(slot: number, unixTime: number): void {
    const clock = this.svm.getClock()
    clock.slot = BigInt(slot)
    clock.unixTimestamp = BigInt(unixTime)
    this.svm.setClock(clock)
  }

  rentExemption(size: number): bigint {
    return this.svm.minimumBalanceForRentExemption(BigInt(size))
  }

  /** Each cluster has its own rate. */
  setRent(lamportsPerByte: bigint): void {
    this.svm.setRent(new Rent(lamportsPerByte, 1, 0))
  }

  execute(transaction: Transaction): Execution {
    return this.asValidator(transaction, executionOf(this.svm.sendVersionedTransaction(transaction.bytes)))
  }

  simulate(transaction: Transaction): Simulation {
    const result = this.svm.simulateVersionedTransaction(transaction.bytes)
    if (result instanceof FailedTransactionMetadata)
      return { ...this.asValidator(transaction, executionOf(result)), written: new Map() }
    const written = result
      .postAccounts()
      .map((entry) => [toBase58(entry.address), stateOf(entry.account())] as const)
    return { ...executionOf(result.meta()), written: new Map(written) }
  }

  /** A validator tells a program that does not exist from an account that is no program. */
  private asValidator({ message }: Transaction, execution: Execution): Execution {
    const isMissing =
      execution.err === 'InvalidProgramForExecution' &&
      programsOf(message).some((key) => this.balance(key) === 0n)
    return isMissing ? { ...execution, err: 'ProgramAccountNotFound' } : execution
  }
}
