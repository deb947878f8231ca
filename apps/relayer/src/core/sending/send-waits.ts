import { type Address, formatUnits } from 'viem'
import type { ChainConfig, Config } from '../../config/types.ts'
import { pauseForAge } from '../../support/clock.ts'
import type { ChainIds } from '../chain-ids.ts'
import type { MessageRecord, Signal, Wait } from '../record.ts'
import { feesSignal, fundsSignal } from '../signal-keys.ts'

/** To the last unit, so that sending this much is enough. */
export const exactAmount = (amount: bigint, { nativeToken }: Pick<ChainConfig, 'nativeToken'>): string =>
  `${formatUnits(amount, nativeToken.decimals)} ${nativeToken.symbol}`

export function unfunded(
  { config, ids }: { config: ChainConfig; ids: ChainIds },
  signers: readonly Address[],
  needed: bigint,
): Wait {
  return {
    reason: 'signer-unfunded',
    detail: `Its transaction needs a balance of ${exactAmount(needed, config)}, which is more than the signer has.`,
    remedy: `Fund ${signers.map((signer) => ids.showAccount(signer)).join(' or ')} on ${config.name}.`,
    signals: signers.map((signer) => ({ key: fundsSignal(config.domainId, signer), level: Number(needed) })),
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

/** `why` completes "Its transaction …". */
export function failedOnChain(why: string): Wait {
  return {
    reason: 'transaction-failed',
    detail: `Its transaction ${why}.`,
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
    retry: pauseForAge(ageMs, { minMs: 1_000, maxMs: 300_000 }),
  }
}

export const MISSING_KEY: Wait = {
  reason: 'signer-missing',
  detail: 'Its transaction needs the signature of a key that this process lacks.',
  remedy: 'Give every replica the same signers and identity.',
  retry: 'backoff',
}

export const missingSigner = (signer: string): Wait => ({
  ...MISSING_KEY,
  detail: `Only ${signer} may deliver it, and the submitter lacks that key.`,
})

export const noSigner = ({ name }: ChainConfig, rulesChange: Signal): Wait => ({
  reason: 'no-signer',
  detail: `No key signs on ${name}, so that chain is only an origin.`,
  remedy: `It waits for another relayer. To have Ferry deliver it, set chains.${name}.signer.`,
  signals: [rulesChange],
  retry: 'rarely',
})

export type DeferralSettings = Pick<Config, 'dryRun' | 'deliveryDelaySeconds'>

/** Why a message that passes every check still waits: standby, or a dry run. `cost` is what its delivery would cost now. */
export function deferral(
  { progress }: MessageRecord,
  cost: bigint | undefined,
  { dryRun, deliveryDelaySeconds }: DeferralSettings,
  rulesChange: Signal,
  now: number,
): Wait | undefined {
  const deliverable = {
    at: progress.deliverable?.at ?? now,
    cost: cost === undefined ? undefined : `${cost}`,
  }
  const remainingMs = deliverable.at + deliveryDelaySeconds * 1_000 - now
  if (deliveryDelaySeconds > 0 && remainingMs > 0)
    return {
      reason: 'standing-by',
      detail: `It can be delivered, and another relayer has ${deliveryDelaySeconds} s to do so first.`,
      remedy: 'Ferry delivers it if it is still undelivered after deliveryDelaySeconds.',
      signals: [rulesChange],
      retry: remainingMs,
      deliverable,
    }
  if (!dryRun) return undefined
  return {
    reason: 'dry-run',
    detail: 'It can be delivered, and this is a dry run.',
    remedy: 'It waits for another relayer. Run without --dry-run to have Ferry deliver it.',
    retry: 'rarely',
    deliverable,
  }
}
