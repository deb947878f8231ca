import { type Hex, keccak256 } from 'viem'
import type { Settlement } from '../chain/settlement.ts'
import { PROCESS_INSTRUCTION } from './hyperlane/mailbox.ts'
import { fromBase58, type Pubkey, toHex } from './keys.ts'
import type { LandedTransaction, Ledger } from './ledger/ledger.ts'
import {
  type ComputeBudget,
  computeBudgetOf,
  instructionsFor,
  type Transaction,
} from './ledger/transaction.ts'
import type { TransactionError } from './ledger/vm.ts'

export interface AuditedTransaction extends ComputeBudget {
  signature: string
  slot: number
  version: 'legacy' | 0
  size: number
  signers: string[]
  lookupTables: string[]
  err: TransactionError | null
  fee: bigint
  /** All that left the payer: the fee, rent and any tip. */
  spent: bigint
  unitsConsumed: number
  /** The ids of the messages that it tried to deliver. */
  carried: Hex[]
  delivered: Hex[]
}

export interface Audit {
  /** Oldest first. */
  transactions: AuditedTransaction[]
  count: number
  failed: AuditedTransaction[]
  delivered: Hex[]
  fees: bigint
  spent: bigint
}

/** The ids of the messages that a transaction asks `mailbox` to process. */
export function carriedIds({ message }: Transaction, mailbox: Pubkey): Hex[] {
  return instructionsFor(message, mailbox.base58)
    .filter(({ data }) => data[0] === PROCESS_INSTRUCTION)
    .map(({ data }) => keccak256(data.subarray(9 + data.readUInt32LE(1))))
}

function auditTransaction(landed: LandedTransaction, mailbox: Pubkey): AuditedTransaction {
  const { signature, message, err, fee, unitsConsumed, preBalances, postBalances } = landed
  const carried = carriedIds(landed, mailbox)
  return {
    signature,
    slot: landed.block.slot,
    version: message.version,
    size: landed.bytes.length,
    signers: message.accountKeys.slice(0, message.header.numRequiredSignatures),
    lookupTables: message.addressTableLookups.map(({ accountKey }) => accountKey),
    err,
    fee,
    spent: (preBalances[0] ?? 0n) - (postBalances[0] ?? 0n),
    ...computeBudgetOf(message),
    unitsConsumed,
    carried,
    delivered: err ? [] : carried,
  }
}

export function auditPayer(ledger: Ledger, mailbox: Pubkey, payer: Pubkey): Audit {
  const transactions = ledger
    .transactionsOf(payer.base58)
    .filter(({ keys }) => keys[0] === payer.base58)
    .map((landed) => auditTransaction(landed, mailbox))
  return {
    transactions,
    count: transactions.length,
    failed: transactions.filter(({ err }) => err),
    delivered: transactions.flatMap(({ delivered }) => delivered),
    fees: transactions.reduce((total, { fee }) => total + fee, 0n),
    spent: transactions.reduce((total, { spent }) => total + spent, 0n),
  }
}

/** `processed` is every id that the mailbox has delivered, for anyone. */
export function settle(audits: readonly Audit[], processed: readonly Hex[]): Settlement {
  const delivered = audits.flatMap((audit) => audit.delivered)
  const failures = audits.flatMap(({ failed }) => failed)
  const slots = new Map(
    audits.flatMap(({ transactions }) =>
      transactions.flatMap((by) => by.delivered.map((id) => [id, by.slot])),
    ),
  )
  const isRivals = (id: Hex): boolean => !slots.has(id) && processed.includes(id)
  const settlement: Settlement = {
    transactions: audits.reduce((total, { count }) => total + count, 0),
    delivered,
    duplicates: [],
    lostToRivals: [],
    failed: [],
    reverted: failures
      .filter(({ carried }) => !carried.some(isRivals))
      .map(({ signature }) => toHex(fromBase58(signature))),
    unmined: [],
  }
  for (const { carried, signature, slot, err } of failures) {
    for (const id of carried) {
      const call = `${id} in ${signature} in slot ${slot}: ${JSON.stringify(err)}`
      if ((slots.get(id) ?? Number.POSITIVE_INFINITY) <= slot) settlement.duplicates.push(call)
      else settlement[isRivals(id) ? 'lostToRivals' : 'failed'].push(call)
    }
  }
  return settlement
}
