import type { Hex } from '@ferry/codec'
import type { Address } from '@solana/kit'
import { toBase58 } from '../../../../chains/solana/ids.ts'
import { MAX_ACCOUNTS, MAX_TRANSACTION_BYTES } from '../../../../chains/solana/submitter/compile.ts'
import { rentFor } from '../../../../chains/solana/submitter/costs.ts'
import {
  decodeFailure,
  EXPOSES_PAYER,
  type Failure,
  failureText,
} from '../../../../chains/solana/submitter/failure.ts'
import { balanceSignal } from '../../../../chains/solana/watches.ts'
import type { ChainConfig } from '../../../../config/types.ts'
import type { Signal, Wait } from '../../../../core/record.ts'
import { exactAmount } from '../../../../core/sending/send-waits.ts'
import { watchSignal } from '../../../../core/signal-keys.ts'
import { bigMin } from '../../../../support/numbers.ts'

type Chain = Pick<ChainConfig, 'name' | 'domainId' | 'nativeToken'>

/** With the extension that the newer token program gives every associated token account. */
const TOKEN_ACCOUNT_BYTES = 170

export function noProgram(domain: number, recipient: Hex): Wait {
  return {
    reason: 'recipient-has-no-code',
    detail: `There is no program at its recipient, ${toBase58(recipient)}.`,
    remedy: 'Deploy the recipient at that address.',
    signals: [watchSignal(domain, { kind: 'code', address: recipient })],
    retry: 'rarely',
  }
}

export function unreadableIsm(recipient: Hex, problem: string): Wait {
  return {
    reason: 'ism-unreadable',
    detail: `Asking which ISM ${toBase58(recipient)} uses ${problem}.`,
    remedy: 'The recipient must implement Hyperlane’s interface for message recipients.',
    retry: 'backoff',
  }
}

export function unlistedAccounts(subject: string, problem: string): Wait {
  return {
    reason: 'delivery-reverts',
    detail: `Asking ${subject} for its accounts ${problem}.`,
    remedy: 'The program must accept this message.',
    retry: 'backoff',
  }
}

export function unsafeAccounts(subject: string, problem: string): Wait {
  return {
    reason: 'unsafe-accounts',
    detail: `The account list of ${subject} ${problem}.`,
    remedy:
      'Ferry hands no program a signer. The program must ask for other accounts; a transfer to the relayer’s own key needs a relayer with another key.',
    retry: 'backoff',
  }
}

export interface Oversize {
  /** Unset when it cannot even be built. */
  bytes: number | undefined
  table: Address | undefined
  /** What a lookup table would have to gain; unset when none would do. */
  entries: readonly Address[] | undefined
}

function remedyForSize({ name }: Chain, { table, entries }: Oversize): string {
  if (!entries)
    return 'No lookup table would make it fit. The ISM must need fewer signatures (65 bytes each), or the message fewer accounts or a shorter body.'
  const list = entries.join(', ')
  return table
    ? `If the last table is not yours, list your own after it in chains.${name}.mailboxProcessAlts. Otherwise add these accounts to lookup table ${table}: ${list}.`
    : `Set chains.${name}.mailboxProcessAlt to a lookup table that holds these accounts: ${list}.`
}

export function tooLarge(chain: Chain, oversize: Oversize, changes: readonly Signal[]): Wait {
  const limits = `${MAX_TRANSACTION_BYTES} bytes`
  return {
    reason: 'transaction-too-large',
    detail:
      oversize.bytes === undefined
        ? `Its transaction would have more than the ${limits} or the ${MAX_ACCOUNTS} accounts that ${chain.name} takes.`
        : `Its transaction has ${oversize.bytes} bytes, and ${chain.name} takes ${limits}.`,
    remedy: remedyForSize(chain, oversize),
    signals: [...changes],
    retry: 'rarely',
  }
}

/** A warp route checks that its token-account payer keeps the rent minimum, even when it opens no account. */
function tokenAccountPayerWait(
  chain: Chain,
  failure: Failure,
  payer: Address,
): Omit<Wait, 'retry'> | undefined {
  const rentMinimum = BigInt(failure.rentMinimum ?? 0)
  const balance = BigInt(failure.tokenAccountPayerBalance ?? 0)
  const enough = rentMinimum + rentFor(TOKEN_ACCOUNT_BYTES, { rentMinimum })
  const isShort =
    failure.opensTokenAccount || failure.error === 'AccountNotRentExempt' || failure.account === payer
  if (!isShort) return undefined
  return {
    reason: 'token-account-payer-empty',
    detail: `The route’s account ${payer}, which pays for new token accounts, has only ${exactAmount(balance, chain)}.`,
    remedy: `Fund ${payer} on ${chain.name}, so that it has at least ${exactAmount(enough, chain)}. Anyone may.`,
    signals: [balanceSignal(chain.domainId, payer, bigMin(balance + 1n, enough))],
  }
}

function belowRentWait(
  chain: Chain,
  { account, rentMinimum = '0' }: Failure,
): Omit<Wait, 'retry'> | undefined {
  if (!account) return undefined
  const least = exactAmount(BigInt(rentMinimum), chain)
  return {
    reason: 'below-rent-minimum',
    detail: `Its delivery would leave ${account} with less than the rent minimum of ${least}.`,
    remedy: `Send ${least} to ${account} on ${chain.name}. Anyone may.`,
    signals: [balanceSignal(chain.domainId, account, BigInt(rentMinimum))],
  }
}

/** What a message waits for when the simulation of its delivery fails. */
export function waitAfterFailure(chain: Chain, revert: Hex, tokenAccountPayer: Address | undefined): Wait {
  const failure = decodeFailure(revert)
  if (failure.error === EXPOSES_PAYER.error)
    return unsafeAccounts('its delivery', 'names the relayer’s payer')
  const shortage =
    (tokenAccountPayer && tokenAccountPayerWait(chain, failure, tokenAccountPayer)) ??
    belowRentWait(chain, failure)
  if (shortage) return { ...shortage, revert, retry: 'rarely' }
  const lacksCollateral = /insufficient (funds|lamports)/i.test(failure.log ?? '')
  return {
    reason: 'delivery-reverts',
    detail: `Delivery fails with ${failureText(failure)}.`,
    remedy: lacksCollateral
      ? 'The route must hold enough collateral on this chain.'
      : 'The program that fails must accept it. A warp route must have the sender enrolled as its remote router.',
    revert,
    retry: 'backoff',
  }
}
