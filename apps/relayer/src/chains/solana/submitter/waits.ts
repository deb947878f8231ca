import type { Hex } from '@ferry/codec'
import type { Address } from '@solana/kit'
import { formatUnits } from 'viem/utils'
import type { ChainConfig } from '../../../config/types.ts'
import type { Wait } from '../../../core/record.ts'
import { toBase58 } from '../ids.ts'
import { balanceSignal } from '../watches.ts'
import { failureText, readFailure } from './failure.ts'

/** Released each time that a chain's submitter starts, since its settings may have changed. */
export const settingsSignal = (domain: number): string => `settings:${domain}`

/** To the last lamport, so that sending this much is enough. */
export const exactAmount = (lamports: bigint, { nativeToken }: Pick<ChainConfig, 'nativeToken'>): string =>
  `${formatUnits(lamports, nativeToken.decimals)} ${nativeToken.symbol}`

export function payerUnfunded(config: ChainConfig, payers: readonly Address[], needs: bigint): Wait {
  return {
    reason: 'signer-unfunded',
    detail: `Its transaction needs a balance of ${exactAmount(needs, config)} for fees and rent, which is more than the signer has.`,
    remedy: `Fund ${payers.join(' or ')} on ${config.name}.`,
    signals: payers.map((payer) => balanceSignal(config.domainId, payer, needs)),
    retry: 'rarely',
  }
}

export const MISSING_KEY: Wait = {
  reason: 'signer-missing',
  detail: 'Its transaction needs the signature of a key that this process lacks.',
  remedy: 'Give every replica the same signers and identity.',
  retry: 'backoff',
}

export function failedInBlock(signature: Hex, err: unknown): Wait {
  return {
    reason: 'transaction-failed',
    detail: `Its transaction ${toBase58(signature)} failed with ${failureText(readFailure(err))}, though its simulation had passed.`,
    remedy: 'It is simulated and sent again.',
    retry: 'backoff',
  }
}
