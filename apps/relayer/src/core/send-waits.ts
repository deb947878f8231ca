import { type Address, formatUnits, type Hex } from 'viem'
import type { ChainConfig } from '../config/types.ts'
import { clamp } from '../support/numbers.ts'
import type { Signal, Wait } from './record.ts'
import { feesSignal, fundsSignal } from './signal-keys.ts'

const GWEI = 10n ** 9n

export const fundsLevel = (wei: bigint): number => Number(wei / GWEI)

export function unfunded(
  { name, domainId, nativeToken }: ChainConfig,
  signers: readonly Address[],
  needed: bigint,
): Wait {
  const amount = `${formatUnits(needed, nativeToken.decimals)} ${nativeToken.symbol}`
  return {
    reason: 'signer-unfunded',
    detail: `Its transaction may cost ${amount}, which is more than the signer has.`,
    remedy: `Fund ${signers.join(' or ')} on ${name}.`,
    signals: signers.map((signer) => ({ key: fundsSignal(domainId, signer), level: fundsLevel(needed) + 1 })),
    retry: 'rarely',
  }
}

export function feeAboveCap({ name, domainId }: ChainConfig, baseFee: bigint | undefined, cap: bigint): Wait {
  return {
    reason: 'fee-above-cap',
    detail: `The base fee on ${name} is ${baseFee} wei, and transactionOverrides allow ${cap}.`,
    remedy: 'It goes when the fee falls, or when the cap is raised.',
    signals: [{ key: feesSignal(domainId), level: 0 }],
    retry: 'rarely',
  }
}

export function overGasLimit(gas: number, limit: number, setting: string, rulesChange: Signal): Wait {
  return {
    reason: 'gas-limit-exceeded',
    detail: `Its delivery needs ${gas} gas, and ${setting} is ${limit}.`,
    remedy: `It goes if the recipient needs less, or if ${setting} is raised.`,
    signals: [rulesChange],
    retry: 'backoff',
    gasNeeded: gas,
  }
}

export function overByteLimit({ name }: ChainConfig, bytes: number, limit: number): Wait {
  return {
    reason: 'transaction-too-large',
    detail: `Its transaction would have ${bytes} bytes, and the limit is ${limit}.`,
    remedy: `If the nodes of ${name} take larger transactions, raise transactionOverrides.maxBytes.`,
    retry: 'rarely',
  }
}

/** The limit is the chain's, and may be lifted, so this uses up no retry. */
export function overLearntLimit({ name }: ChainConfig, size: string, retryMs: number): Wait {
  return {
    reason: 'transaction-too-large',
    detail: `Its transaction would have ${size}, and ${name} has not taken one as large.`,
    remedy: 'It is tried again now and then. An endpoint with higher limits would take it.',
    retry: retryMs,
  }
}

export function failedOnChain(hash: Hex, wasReplaced: boolean): Wait {
  return {
    reason: 'transaction-failed',
    detail: wasReplaced
      ? `The chain would not take its transaction, so ${hash} took that nonce.`
      : `Its transaction ${hash} failed, though its simulation had passed.`,
    remedy: 'It is simulated and sent again.',
    retry: 'backoff',
  }
}

/** It is not the message's fault, so it uses up no retry. Tries grow rarer as the message grows older. */
export function estimateRefused(detail: string, ageMs: number): Wait {
  return {
    reason: 'rpc-unavailable',
    detail: `The RPC would not estimate its delivery: ${detail}.`,
    remedy: 'It goes on by itself when the RPC answers.',
    retry: clamp(ageMs / 4, 1_000, 300_000),
  }
}

export function missingSigner(signer: Address): Wait {
  return {
    reason: 'signer-missing',
    detail: `Only ${signer} may deliver it, and the submitter lacks that key.`,
    remedy: 'Give every replica the same signers.',
    retry: 'backoff',
  }
}
