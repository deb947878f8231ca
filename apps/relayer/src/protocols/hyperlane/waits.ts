import { decodeMessage } from '@ferry/codec'
import type { Obstacle as IsmObstacle, Wake } from '@ferry/ism'
import type { Address, Hex } from 'viem'
import { describeRevert } from '../../chains/evm/revert.ts'
import type { Envelope, MessageRecord, Signal, Wait } from '../../core/record.ts'
import { treeSignal, watchSignal } from '../../core/signal-keys.ts'
import { CONTRACT_ERRORS } from './evm/errors.ts'
import { remedyForRevert } from './evm/revert-remedies.ts'
import { HYPERLANE } from './evm/source.ts'

/** The tree's signal is an edge, which a worker may just miss. */
const TREE_RECHECK_MS = 20_000
/** The query of a watch whose level is the origin's highest indexed leaf. */
export const LATEST_LEAF = 'latest leaf'
const COMMIT_PATIENCE_MS = 210_000
const COMMIT_RECHECK_MS = 1_000
/** InterchainAccountMessage.sol: type 2, an ISM and a commitment. */
const REVEAL_BODY = /^0x02[0-9a-f]{128}$/

function signalOf(wake: Wake, { originDomain, destinationDomain }: Envelope): Signal | undefined {
  if (wake.on === 'tree' && wake.index !== undefined)
    return watchSignal(
      originDomain,
      { kind: 'protocol', protocol: HYPERLANE, query: LATEST_LEAF },
      wake.index,
    )
  if (wake.on === 'tree') return { key: treeSignal(originDomain), level: 0 }
  if (wake.on === 'read')
    return watchSignal(destinationDomain, { kind: 'read', to: wake.to, data: wake.data, seen: wake.seen })
  if (wake.on !== 'checkpoints') return undefined
  const query = { validators: wake.validators, weight: wake.weight }
  return watchSignal(originDomain, { kind: 'protocol', protocol: HYPERLANE, query }, wake.index)
}

/** A `leaf` wake needs no signal, because every new fact wakes its message. */
export function waitFor({ reason, detail, remedy, wakes }: IsmObstacle, message: Envelope): Wait {
  const signals = wakes.flatMap((wake) => signalOf(wake, message) ?? [])
  const polls = wakes.flatMap((wake) =>
    wake.on === 'poll' ? wake.afterMs : wake.on === 'tree' && wake.index === undefined ? TREE_RECHECK_MS : [],
  )
  const unsignalled = wakes.some(({ on }) => on === 'backoff') ? 'backoff' : 'rarely'
  return { reason, detail, remedy, signals, retry: polls.length > 0 ? Math.min(...polls) : unsignalled }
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
