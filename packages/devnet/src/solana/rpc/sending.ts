import { BLOCKHASH_LIFETIME, type Block } from '../ledger/ledger.ts'
import { feeOf, hasValidSignatures, type Transaction } from '../ledger/transaction.ts'
import { refused, type Simulation, type TransactionError } from '../ledger/vm.ts'
import { accountEncoder } from './accounts.ts'
import { encodeInnerInstructions, encodeReturnData } from './encoding.ts'
import { addressOf, configOf, flag, invalid, listOf, optional, transactionOf } from './params.ts'
import { JsonRpcError, type Methods } from './server.ts'
import { blockFor, requireHealth, type View, withContext } from './view.ts'

/** A simulation leaves this many blocks for the way to the leader. */
const FORWARDING_BLOCKS = 6

const ERROR_TEXTS: Record<string, string> = {
  AccountNotFound: 'Attempt to debit an account but found no record of a prior credit.',
  AlreadyProcessed: 'This transaction has already been processed',
  BlockhashNotFound: 'Blockhash not found',
  InsufficientFundsForFee: 'Insufficient funds for fee',
  AddressLookupTableNotFound: "Transaction loads an address table account that doesn't exist",
}

function describe(err: TransactionError): string {
  if (typeof err === 'string') return ERROR_TEXTS[err] ?? err
  if (!Array.isArray(err.InstructionError)) return JSON.stringify(err)
  const [index, cause] = err.InstructionError as [number, string | { Custom: number }]
  const text = typeof cause === 'string' ? cause : `custom program error: 0x${cause.Custom.toString(16)}`
  return `Error processing Instruction ${index}: ${text}`
}

function verify(transaction: Transaction): void {
  if (!hasValidSignatures(transaction))
    throw new JsonRpcError(-32003, 'Transaction signature verification failure')
}

/** A node resolves lookup tables before anything else, and refuses the request if it cannot. */
function loadedKeys({ ledger, isLegacyOnly }: View, transaction: Transaction, block: Block): number {
  if (isLegacyOnly && transaction.message.version !== 'legacy')
    throw invalid('failed to deserialize Transaction')
  const loaded = ledger.loadAddresses(transaction, block)
  if (typeof loaded === 'string') throw invalid(`invalid transaction: ${describe(loaded)}`)
  return transaction.message.accountKeys.length + loaded.writable.length + loaded.readonly.length
}

function simulateAsSigned({ ledger }: View, transaction: Transaction, block: Block): Simulation {
  const tooOld = ledger.ageError(transaction, block, BLOCKHASH_LIFETIME - FORWARDING_BLOCKS)
  return tooOld ? refused(tooOld) : ledger.simulate(transaction, block)
}

function encodeSimulation(simulation: Simulation): object {
  const { err, logs, unitsConsumed } = simulation
  const absent = { accounts: null, innerInstructions: null, replacementBlockhash: null }
  return { err, logs, unitsConsumed, returnData: encodeReturnData(simulation) ?? null, ...absent }
}

export const SENDING_METHODS: Methods<View> = {
  /** Without preflight, the answer is the signature whatever becomes of the transaction. */
  sendTransaction(view, [encoded, options]) {
    const config = configOf(options)
    const transaction = transactionOf(encoded, config)
    const skipsPreflight = flag(config.skipPreflight)
    const commitment = skipsPreflight ? 'processed' : config.preflightCommitment
    const block = blockFor(view, { commitment, minContextSlot: config.minContextSlot })
    loadedKeys(view, transaction, block)
    if (!skipsPreflight) {
      verify(transaction)
      requireHealth(view)
      const simulation = simulateAsSigned(view, transaction, block)
      if (simulation.err) {
        const text = `Transaction simulation failed: ${describe(simulation.err)}`
        throw new JsonRpcError(-32002, text, encodeSimulation(simulation))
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
    if (flag(config.sigVerify)) {
      if (replaces) throw invalid('sigVerify may not be used with replaceRecentBlockhash')
      verify(transaction)
    }
    const keyCount = loadedKeys(view, transaction, block)
    const simulation = replaces
      ? view.ledger.simulate(transaction, block)
      : simulateAsSigned(view, transaction, block)
    const accounts = optional(config.accounts, (value) => {
      const { addresses, encoding = 'base64' } = configOf(value)
      if (encoding !== 'base64') throw invalid('base58 encoding not supported')
      const encode = accountEncoder({}, 'base64')
      return listOf(addresses, keyCount, addressOf, 'accounts').map((key) =>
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
      ...encodeSimulation(simulation),
      accounts: accounts ?? null,
      fee: feeOf(transaction.message),
      innerInstructions: flag(config.innerInstructions) ? encodeInnerInstructions(simulation) : null,
      replacementBlockhash: replaces ? replacement : null,
    })
  },
}
