import type { Hex } from '@ferry/codec'
import { describeRevert } from '../../../chains/starknet/dialect.ts'
import type { Wait } from '../../../core/record.ts'
import { watchSignal } from '../../../core/signal-keys.ts'

/** The reverts that operators meet most, by the words of the contracts. */
const REMEDIES: [RegExp, string][] = [
  [/router/i, 'The recipient’s owner must enroll the sender as its router for the origin'],
  [
    /insufficient balance|u256_sub Overflow/i,
    'The recipient lacks the funds to pay out: add collateral to it',
  ],
  [/Pausable: paused/, 'The owner of the paused contract must unpause it'],
  [/ENTRYPOINT_NOT_FOUND/, 'Check that the recipient has a function named handle'],
]

/** How the mailbox and the aggregation ISM say that an ISM returned false. */
export const isIsmRefusal = (revert: Hex): boolean => /verification failed/i.test(describeRevert(revert))

export function waitAfterRevert(revert: Hex): Wait {
  const text = describeRevert(revert)
  const fix =
    REMEDIES.find(([pattern]) => pattern.test(text))?.[1] ?? 'Fix what makes the recipient or its ISM revert'
  const remedy = `${fix}; the next attempt then delivers it.`
  return {
    reason: 'delivery-reverts',
    detail: `Delivery reverts: ${text}.`,
    remedy,
    revert,
    retry: 'backoff',
  }
}

export const noContract = (domain: number, recipient: Hex): Wait => ({
  reason: 'recipient-has-no-code',
  detail: `There is no contract at its recipient, ${recipient}.`,
  remedy: 'Deploy the recipient at that address.',
  signals: [watchSignal(domain, { kind: 'code', address: recipient })],
  retry: 'rarely',
})

export const noIsm = (recipient: Hex): Wait => ({
  reason: 'recipient-has-no-ism',
  detail: `Its recipient, ${recipient}, names no ISM, and on Starknet the mailbox then refuses it.`,
  remedy:
    'The recipient needs an interchain_security_module() that returns an ISM, or zero for the default one.',
  retry: 'rarely',
})
