import type { Hex } from '@ferry/codec'
import { decodeMessage } from '@ferry/codec'
import type { Address } from 'viem'
import { describeRevert } from '../../../chains/evm/revert.ts'
import type { MessageRecord, Wait } from '../../../core/record.ts'
import { watchSignal } from '../../../core/signal-keys.ts'
import { CONTRACT_ERRORS } from './errors.ts'

const COMMIT_PATIENCE_MS = 210_000

const COMMIT_RECHECK_MS = 1_000

/** InterchainAccountMessage.sol: type 2, an ISM and a commitment. */
const REVEAL_BODY = /^0x02[0-9a-f]{128}$/

const AFTERWARDS = 'the next attempt then delivers it.'

/** The reverts that operators meet most, by the words of the contracts. */
const REMEDIES: [RegExp, string][] = [
  [
    /^(No router enrolled|Enrolled router does not match)/,
    'The recipient’s owner must enroll the sender as its router for the origin',
  ],
  [
    /^(ERC20InsufficientBalance|ERC20: transfer amount exceeds balance|Address: insufficient balance)/,
    'The recipient lacks the funds to pay out: add collateral to it',
  ],
  [/^(EnforcedPause|Pausable: paused)/, 'The owner of the paused contract must unpause it'],
  [
    /^no reason given/,
    'Check that the recipient has handle(uint32,bytes32,bytes), and that it does not run out of gas',
  ],
]

/** `text` is what `describeRevert` gave. */
function remedyForRevert(text: string): string {
  const remedy = REMEDIES.find(([pattern]) => pattern.test(text))?.[1]
  return `${remedy ?? 'Fix what makes the recipient or its ISM revert'}; ${AFTERWARDS}`
}

export function waitAfterRevert(record: MessageRecord, revert: Hex, now: number): Wait {
  const text = describeRevert(revert, CONTRACT_ERRORS)
  const detail = `Delivery reverts: ${text}.`
  // A reveal is sent with its commitment, and passes only once that has been delivered.
  // An account's first commitment also deploys it, and until then the reveal reverts with no data.
  const isEarlyReveal =
    /ICA: Invalid Reveal/.test(text) ||
    (revert === '0x' && REVEAL_BODY.test(decodeMessage(record.message.payload).body))
  if (isEarlyReveal && now - record.seenAt < COMMIT_PATIENCE_MS) {
    const remedy = 'It goes once its commitment has been delivered.'
    return { reason: 'awaiting-commitment', detail, remedy, revert, retry: COMMIT_RECHECK_MS }
  }
  return { reason: 'delivery-reverts', detail, remedy: remedyForRevert(text), revert, retry: 'backoff' }
}

export function noCode(domain: number, recipient: Address): Wait {
  return {
    reason: 'recipient-has-no-code',
    detail: `There is no contract at its recipient, ${recipient}.`,
    remedy: 'Deploy the recipient at that address.',
    signals: [watchSignal(domain, { kind: 'code', address: recipient })],
    retry: 'rarely',
  }
}

export function unreadableIsm(recipient: Address): Wait {
  return {
    reason: 'ism-unreadable',
    detail: `The mailbox cannot tell which ISM ${recipient} uses.`,
    remedy: 'The recipient must answer interchainSecurityModule() with an address, or not at all.',
    retry: 'backoff',
  }
}
