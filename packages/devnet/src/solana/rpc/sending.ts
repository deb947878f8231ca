import { BLOCKHASH_LIFETIME, type Block } from '../ledger/ledger.ts'
import type { LoadedAddresses } from '../ledger/lookup-tables.ts'
import { feeOf, hasValidSignatures, repeatedSetting, type Transaction } from '../ledger/transaction.ts'
import { refused, type Simulation, type TransactionError } from '../ledger/vm.ts'
import { accountEncoder } from './accounts.ts'
import { encodeInnerInstructions, encodeReturnData } from './encoding.ts'
import { addressOf, configOf, flag, invalid, listOf, optional, transactionOf } from './params.ts'
import { JsonRpcError, type Methods } from './server.ts'
import { blockFor, requireHealth, type View, withContext } from './view.ts'

/** A simulation leaves this many blocks for the way to the leader. */
const FORWARDING_BLOCKS = 6

/** With these errors a transaction could be in no block, so it has no fee. */
const UNPAID_ERRORS: readonly unknown[] = [
  'AccountNotFound',
  'AlreadyProcessed',
  'BlockhashNotFound',
  'InsufficientFundsForFee',
  'InvalidAccountForFee',
  'SignatureFailure',
]

/** An error that is not listed goes by its name. */
const ERROR_TEXTS: Record<string, string> = {
  AccountNotFound: 'Attempt to debit an account but found no record of a prior credit.',
  AddressLookupTableNotFound: "Transaction loads an address table account that doesn't exist",
  AlreadyProcessed: 'This transaction has already been processed',
  BlockhashNotFound: 'Blockhash not found',
  InsufficientFundsForFee: 'Insufficient funds for fee',
  InvalidAddressLookupTableIndex: 'Transaction address table lookup uses an invalid index',
  InvalidAddressLookupTableOwner: 'Transaction loads an address table account with an invalid owner',
  InvalidInstructionData: 'invalid instruction data',
  InvalidProgramForExecution: 'This program may not be used for executing instructions',
  ProgramAccountNotFound: 'Attempt to load a program that does not exist',
  ProgramFailedToComplete: 'Program failed to complete',
  SignatureFailure: 'Transaction did not pass signature verification',
}

function describe(err: TransactionError): string {
  if (typeof err === 'string') return ERROR_TEXTS[err] ?? err
  const { InstructionError, InsufficientFundsForRent, Custom } = err as {
    InstructionError?: [number, TransactionError]
    InsufficientFundsForRent?: { account_index: number }
    Custom?: number
  }
  if (InstructionError)
    return `Error processing Instruction ${InstructionError[0]}: ${describe(InstructionError[1])}`
  if (InsufficientFundsForRent)
    return `Transaction results in an account (${InsufficientFundsForRent.account_index}) with insufficient funds for rent`
  return Custom === undefined ? JSON.stringify(err) : `custom program error: 0x${Custom.toString(16)}`
}

/** A node resolves lookup tables and reads the compute budget first, and refuses the request if it cannot. */
function sanitize({ ledger, isLegacyOnly }: View, transaction: Transaction, block: Block): LoadedAddresses {
  if (isLegacyOnly && transaction.message.version !== 'legacy')
    throw invalid('failed to deserialize Transaction')
  const loaded = ledger.loadAddresses(transaction, block)
  if (typeof loaded === 'string') throw invalid(`invalid transaction: ${describe(loaded)}`)
  const repeated = repeatedSetting(transaction.message)
  if (repeated !== undefined)
    throw invalid(
      `invalid transaction: Transaction contains a duplicate instruction (${repeated}) that is not allowed`,
    )
  return loaded
}

function paidFee({ message }: Transaction, { err }: Simulation): bigint | null {
  return UNPAID_ERRORS.includes(err) ? null : feeOf(message)
}

function balancesOf(
  { ledger }: View,
  keys: readonly string[],
  block: Block,
  simulation: Simulation,
  fee: bigint | null,
): object {
  const preBalances = keys.map((key) => ledger.accounts.balanceAt(key, block.slot))
  const postBalances = preBalances.map((before, n) =>
    simulation.err
      ? before - ((n === 0 && fee) || 0n)
      : (simulation.written.get(keys[n] ?? '')?.lamports ?? before),
  )
  return { preBalances, postBalances }
}

function simulateAsSigned({ ledger }: View, transaction: Transaction, block: Block): Simulation {
  const tooOld = ledger.ageError(transaction, block, BLOCKHASH_LIFETIME - FORWARDING_BLOCKS)
  return tooOld ? refused(tooOld) : ledger.simulate(transaction, block)
}

/** What a refusal by preflight has too. */
function encodeSimulation(transaction: Transaction, simulation: Simulation): object {
  const { err, logs, unitsConsumed } = simulation
  return {
    ...{ err, logs, unitsConsumed, fee: paidFee(transaction, simulation) },
    returnData: encodeReturnData(simulation) ?? null,
    ...{ accounts: null, innerInstructions: null, replacementBlockhash: null },
    ...{ loadedAddresses: null, preBalances: null, postBalances: null },
  }
}

export const SENDING_METHODS: Methods<View> = {
  /** Without preflight, the answer is the signature whatever becomes of the transaction. */
  sendTransaction(view, [encoded, options]) {
    const config = configOf(options)
    const transaction = transactionOf(encoded, config)
    const skipsPreflight = flag(config.skipPreflight)
    const commitment = skipsPreflight ? 'processed' : config.preflightCommitment
    const block = blockFor(view, { commitment, minContextSlot: config.minContextSlot })
    sanitize(view, transaction, block)
    if (!skipsPreflight) {
      const isForged = !hasValidSignatures(transaction)
      if (!isForged) requireHealth(view)
      const simulation = isForged ? refused('SignatureFailure') : simulateAsSigned(view, transaction, block)
      if (simulation.err) {
        const text = `Transaction simulation failed: ${describe(simulation.err)}`
        throw new JsonRpcError(-32002, text, encodeSimulation(transaction, simulation))
      }
    }
    view.forward(transaction)
    return transaction.signature
  },

  simulateTransaction(view, [encoded, options]) {
    const config = configOf(options)
    const transaction = transactionOf(encoded, config)
    const block = blockFor(view, config)
    const replaces = flag(config.replaceRecentBlockhash)
    const verifies = flag(config.sigVerify)
    if (verifies && replaces) throw invalid('sigVerify may not be used with replaceRecentBlockhash')
    const loadedAddresses = sanitize(view, transaction, block)
    const keys = [
      ...transaction.message.accountKeys,
      ...loadedAddresses.writable,
      ...loadedAddresses.readonly,
    ]
    const isForged = verifies && !hasValidSignatures(transaction)
    const run = (): Simulation =>
      replaces ? view.ledger.simulate(transaction, block) : simulateAsSigned(view, transaction, block)
    const simulation = isForged ? refused('SignatureFailure') : run()
    const accounts = optional(config.accounts, (value) => {
      const { addresses, encoding = 'base64' } = configOf(value)
      if (encoding !== 'base64') throw invalid('base58 encoding not supported')
      const encode = accountEncoder({}, 'base64')
      return listOf(addresses, keys.length, addressOf, 'accounts').map((key) =>
        simulation.err
          ? null
          : encode(simulation.written.get(key) ?? view.ledger.accounts.at(key, block.slot)),
      )
    })
    const replacement = {
      blockhash: block.blockhash,
      lastValidBlockHeight: block.height + BLOCKHASH_LIFETIME,
    }
    return withContext(block, {
      ...encodeSimulation(transaction, simulation),
      accounts: accounts ?? null,
      loadedAddresses,
      ...(isForged ? {} : balancesOf(view, keys, block, simulation, paidFee(transaction, simulation))),
      innerInstructions: flag(config.innerInstructions) ? encodeInnerInstructions(simulation) : null,
      replacementBlockhash: replaces ? replacement : null,
    })
  },
}
