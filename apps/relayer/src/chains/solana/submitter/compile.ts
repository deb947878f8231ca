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
  tables?: readonly LookupTable[]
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

/** The accounts that a table could stand in for. Signers and called programs must be named in full. */
function replaceable(draft: Draft): Address[] {
  const instructions = allInstructions(draft)
  const accounts = instructions.flatMap((instruction) => instruction.accounts ?? [])
  const named = new Set([
    draft.payer,
    JITO_TIP_ACCOUNT,
    ...instructions.map(({ programAddress }) => programAddress),
    ...accounts.filter(({ role }) => isSignerRole(role)).map(({ address }) => address),
  ])
  return [...new Set(accounts.map(({ address }) => address))].filter((address) => !named.has(address))
}

/** Only a transaction that takes an account from a table is of version 0. A legacy one is two bytes shorter. */
export function isVersioned(draft: Draft): boolean {
  const { tables = [] } = draft
  return (
    tables.length > 0 &&
    replaceable(draft).some((address) => tables.some(({ entries }) => entries.includes(address)))
  )
}

/** Throws for a draft with more than `MAX_ACCOUNTS`. */
export function compile(draft: Draft): Transaction {
  const { payer, tables = [], blockhash = NO_BLOCKHASH } = draft
  const message = pipe(
    createTransactionMessage({ version: 0 }),
    (empty) => setTransactionMessageFeePayer(payer, empty),
    (paid) => setTransactionMessageLifetimeUsingBlockhash({ blockhash, lastValidBlockHeight: 0n }, paid),
    (dated) => appendTransactionMessageInstructions(allInstructions(draft), dated),
  )
  if (!isVersioned(draft)) return compileTransaction({ ...message, version: 'legacy' })
  const entries = Object.fromEntries(tables.map((table) => [table.address, usableEntries(table)]))
  return compileTransaction(compressTransactionMessageUsingAddressLookupTables(message, entries))
}

/** With its signatures. */
export const sizeOf = (draft: Draft): number => getTransactionSize(compile(draft))

/** `undefined` when it has too many bytes or accounts. */
export function compileWithinLimits(draft: Draft): Transaction | undefined {
  const transaction = accountCount(draft) <= MAX_ACCOUNTS ? compile(draft) : undefined
  return transaction && getTransactionSize(transaction) <= MAX_TRANSACTION_BYTES ? transaction : undefined
}

export const fits = (draft: Draft): boolean => compileWithinLimits(draft) !== undefined

/** Naming a table takes 34 bytes and each account from it saves 31, so it pays only from the second on. */
function tablesThatPay(tables: readonly LookupTable[], accounts: readonly Address[]): LookupTable[] {
  const [best] = tables
    .map((table) => ({ table, left: accounts.filter((address) => !table.entries.includes(address)) }))
    .sort((a, b) => a.left.length - b.left.length)
  if (!best || accounts.length - best.left.length < 2) return []
  return [best.table, ...tablesThatPay(tables, best.left)]
}

/** The draft with all these tables, or else with only those that make it shorter. */
export function withTables(draft: Draft, tables: readonly LookupTable[]): Draft {
  const all = { ...draft, tables }
  return fits(all) ? all : { ...draft, tables: tablesThatPay(tables, replaceable(draft)) }
}

/** In the order by which the runtime's errors number them. */
export function accountsOf({ messageBytes }: Transaction, tables: readonly LookupTable[] = []): Address[] {
  const message = getCompiledTransactionMessageDecoder().decode(messageBytes)
  const lookups = ('addressTableLookups' in message && message.addressTableLookups) || []
  const loaded = (['writableIndexes', 'readonlyIndexes'] as const).flatMap((access) =>
    lookups.flatMap((lookup) => {
      const table = tables.find(({ address }) => address === lookup.lookupTableAddress)
      return lookup[access].flatMap((index) => table?.entries[index] ?? [])
    }),
  )
  return [...message.staticAccounts, ...loaded]
}

/**
 * The first accounts that the last of the draft's tables, or a new one, would have to gain for the transaction to
 * fit, leaving out those in `unique`. It is `undefined` when no table would do.
 */
export function entriesToFit(draft: Draft, unique: readonly Address[]): Address[] | undefined {
  if (accountCount(draft) > MAX_ACCOUNTS) return undefined
  const { tables = [] } = draft
  const { address = SYSTEM_PROGRAM, entries = [] } = tables.at(-1) ?? {}
  const accounts = replaceable(draft)
  const candidates = accounts.filter(
    (one) => !unique.includes(one) && !tables.some((table) => table.entries.includes(one)),
  )
  // Only entries in use count, so that a full table's indexes do not overflow.
  const used = entries.filter((entry) => accounts.includes(entry))
  return candidates
    .map((_, at) => candidates.slice(0, at + 1))
    .find((added) =>
      fits(withTables(draft, [...tables.slice(0, -1), { address, entries: [...used, ...added] }])),
    )
}
