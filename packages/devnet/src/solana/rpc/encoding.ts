import { toBase58 } from '../keys.ts'
import type { LandedTransaction } from '../ledger/ledger.ts'
import type { CompiledInstruction } from '../ledger/transaction.ts'
import type { Execution, TransactionError } from '../ledger/vm.ts'
import { type Config, oneOf, optional, unsigned } from './params.ts'
import { JsonRpcError } from './server.ts'

function encodeInstruction({ data, ...rest }: CompiledInstruction): object {
  return { stackHeight: 1, ...rest, data: toBase58(data) }
}

export function encodeInnerInstructions({ innerInstructions }: Execution): object[] {
  return innerInstructions.flatMap((calls, index) =>
    calls.length > 0 ? [{ index, instructions: calls.map(encodeInstruction) }] : [],
  )
}

export function encodeReturnData({ returnData }: Execution): object | undefined {
  return returnData && { ...returnData, data: [returnData.data.toString('base64'), 'base64'] }
}

export function encodeStatus(err: TransactionError | null): object {
  return { err, status: err ? { Err: err } : { Ok: null } }
}

function encodeBody({ bytes, signatures, message }: LandedTransaction, config: Config): unknown {
  const encoding = oneOf(config.encoding, ['json', 'base58', 'base64'], 'json')
  if (encoding !== 'json')
    return [encoding === 'base58' ? toBase58(bytes) : bytes.toString('base64'), encoding]
  const { version, instructions, addressTableLookups, ...rest } = message
  return {
    signatures: signatures.map(toBase58),
    message: {
      ...rest,
      instructions: instructions.map(encodeInstruction),
      addressTableLookups: version === 0 ? addressTableLookups : undefined,
    },
  }
}

/** A transaction with its outcome, as `getTransaction` and `getBlock` give it. */
export function encodeTransaction(landed: LandedTransaction, config: Config): object {
  const { message, fee, preBalances, postBalances, loadedAddresses } = landed
  const takesVersions = optional(config.maxSupportedTransactionVersion, unsigned) !== undefined
  if (message.version === 0 && !takesVersions) {
    throw new JsonRpcError(
      -32015,
      'Transaction version (0) is not supported by the requesting client. Please try the request again with the following configuration parameter: "maxSupportedTransactionVersion": 0',
    )
  }
  return {
    transaction: encodeBody(landed, config),
    meta: {
      ...encodeStatus(landed.err),
      fee,
      preBalances,
      postBalances,
      innerInstructions: encodeInnerInstructions(landed),
      logMessages: landed.logs,
      rewards: [],
      loadedAddresses,
      returnData: encodeReturnData(landed),
      computeUnitsConsumed: landed.unitsConsumed,
    },
    version: takesVersions ? message.version : undefined,
  }
}
