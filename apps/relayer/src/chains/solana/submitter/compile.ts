import {
  AccountRole,
  type Address,
  appendTransactionMessageInstructions,
  type Blockhash,
  compileTransaction,
  compressTransactionMessageUsingAddressLookupTables,
  createTransactionMessage,
  downgradeRoleToReadonly,
  getCompiledTransactionMessageDecoder,
  getTransactionSize,
  getU32Encoder,
  getU64Encoder,
  type Instruction,
  isSignerRole,
  pipe,
  setTransactionMessageFeePayer,
  setTransactionMessageLifetimeUsingBlockhash,
  type Transaction,
} from '@solana/kit'
import { SYSTEM_PROGRAM } from '../ids.ts'
import { type Bid, MAX_UNITS } from './costs.ts'

export const MAX_TRANSACTION_BYTES = 1_232
export const MAX_ACCOUNTS = 64

const COMPUTE_BUDGET_PROGRAM = 'ComputeBudget111111111111111111111111111111' as Address
/** One of Jito's eight. Deliveries all write to the mailbox's inbox, so spreading tips would gain nothing. */
export const JITO_TIP_ACCOUNT = 'DfXygSm4jCyNCybVYYK6DwvWqjKee8pbDmJGcLWNDXjh' as Address
const SET_UNIT_LIMIT = 2
const SET_UNIT_PRICE = 3
const SYSTEM_TRANSFER = 2
/** A simulation has the node put in a real one. */
const NO_BLOCKHASH = SYSTEM_PROGRAM as string as Blockhash

export interface LookupTable {
  address: Address
  entries: readonly Address[]
}

/** A transaction that is not signed yet. */
export interface Draft {
  payer: Address
  instructions: readonly Instruction[]
  table?: LookupTable
  /** Unset for a view, which only needs room to compute. */
  bid?: Bid
  blockhash?: Blockhash
}

function budgetInstructions({ payer, bid }: Draft): Instruction[] {
  const limit = {
    programAddress: COMPUTE_BUDGET_PROGRAM,
    data: Uint8Array.of(SET_UNIT_LIMIT, ...getU32Encoder().encode(bid?.unitLimit ?? MAX_UNITS)),
  }
  if (!bid) return [limit]
  if ('unitPrice' in bid) {
    const data = Uint8Array.of(SET_UNIT_PRICE, ...getU64Encoder().encode(bid.unitPrice))
    return [limit, { programAddress: COMPUTE_BUDGET_PROGRAM, data }]
  }
  const tip = {
    programAddress: SYSTEM_PROGRAM,
    accounts: [
      { address: payer, role: AccountRole.WRITABLE_SIGNER },
      { address: JITO_TIP_ACCOUNT, role: AccountRole.WRITABLE },
    ],
    data: Uint8Array.of(...getU32Encoder().encode(SYSTEM_TRANSFER), ...getU64Encoder().encode(bid.tip)),
  }
  return [limit, tip]
}

/** The runtime treats a program that a transaction calls as read-only, and the library refuses anything else. */
function allInstructions(draft: Draft): Instruction[] {
  const instructions = [...budgetInstructions(draft), ...draft.instructions]
  const programs = new Set(instructions.map(({ programAddress }) => programAddress))
  return instructions.map((instruction) => ({
    ...instruction,
    accounts: instruction.accounts?.map(({ address, role }) => ({
      address,
      role: programs.has(address) ? downgradeRoleToReadonly(role) : role,
    })),
  }))
}

export function accountCount(draft: Draft): number {
  const addresses = allInstructions(draft).flatMap(({ programAddress, accounts = [] }) => [
    programAddress,
    ...accounts.map(({ address }) => address),
  ])
  return new Set([draft.payer, ...addresses]).size
}

export function signerCount({ payer, instructions }: Draft): number {
  const signers = instructions
    .flatMap(({ accounts = [] }) => accounts)
    .filter(({ role }) => isSignerRole(role))
  return new Set([payer, ...signers.map(({ address }) => address)]).size
}

/** Jito does not see a tip whose account comes from a table. A called program is never looked up, so one keeps its place. */
const usableEntries = ({ entries }: LookupTable): Address[] =>
  entries.map((entry) => (entry === JITO_TIP_ACCOUNT ? COMPUTE_BUDGET_PROGRAM : entry))

/** Throws for a draft with more than `MAX_ACCOUNTS`. */
export function compile(draft: Draft): Transaction {
  const { payer, table, blockhash = NO_BLOCKHASH } = draft
  return pipe(
    createTransactionMessage({ version: 0 }),
    (message) => setTransactionMessageFeePayer(payer, message),
    (message) =>
      setTransactionMessageLifetimeUsingBlockhash({ blockhash, lastValidBlockHeight: 0n }, message),
    (message) => appendTransactionMessageInstructions(allInstructions(draft), message),
    (message) =>
      compressTransactionMessageUsingAddressLookupTables(
        message,
        table ? { [table.address]: usableEntries(table) } : {},
      ),
    compileTransaction,
  )
}

/** With its signatures. */
export const sizeOf = (draft: Draft): number => getTransactionSize(compile(draft))

/** `undefined` when it has too many bytes or accounts. */
export function compileWithinLimits(draft: Draft): Transaction | undefined {
  const transaction = accountCount(draft) <= MAX_ACCOUNTS ? compile(draft) : undefined
  return transaction && getTransactionSize(transaction) <= MAX_TRANSACTION_BYTES ? transaction : undefined
}

export const fits = (draft: Draft): boolean => compileWithinLimits(draft) !== undefined

/** In the order by which the runtime's errors number them. */
export function accountsOf({ messageBytes }: Transaction, table: LookupTable | undefined): Address[] {
  const message = getCompiledTransactionMessageDecoder().decode(messageBytes)
  const [lookup] = ('addressTableLookups' in message && message.addressTableLookups) || []
  const indexes = lookup ? [...lookup.writableIndexes, ...lookup.readonlyIndexes] : []
  return [...message.staticAccounts, ...indexes.flatMap((index) => table?.entries[index] ?? [])]
}

/**
 * The first accounts that a lookup table would have to gain for the transaction to fit, leaving out those in
 * `unique`. It is `undefined` when no table would do.
 */
export function entriesToFit(draft: Draft, unique: readonly Address[]): Address[] | undefined {
  if (accountCount(draft) > MAX_ACCOUNTS) return undefined
  const { address = SYSTEM_PROGRAM, entries = [] } = draft.table ?? {}
  const instructions = allInstructions(draft)
  const accounts = instructions.flatMap((instruction) => instruction.accounts ?? [])
  const excluded = new Set([
    JITO_TIP_ACCOUNT,
    ...unique,
    ...entries,
    ...instructions.map(({ programAddress }) => programAddress),
    ...accounts.filter(({ role }) => isSignerRole(role)).map((account) => account.address),
  ])
  const candidates = [...new Set(accounts.map((account) => account.address))].filter(
    (one) => !excluded.has(one),
  )
  // Only entries in use count, so that a full table's indexes do not overflow.
  const used = entries.filter((entry) => accounts.some((account) => account.address === entry))
  return candidates
    .map((_, at) => candidates.slice(0, at + 1))
    .find((added) => fits({ ...draft, table: { address, entries: [...used, ...added] } }))
}
