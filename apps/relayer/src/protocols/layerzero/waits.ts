import type { Hex } from 'viem'
import { describeRevert } from '../../chains/evm/revert.ts'
import type { Preparation } from '../../core/protocol.ts'
import type { MessageRecord, Obstacle, Signal, Wait } from '../../core/record.ts'
import { CONTRACT_ERRORS } from './contracts.ts'
import type { Fault } from './faults.ts'

const UNPROVEN = 'delivery-unproven'
/** Time for the destination's history to be read, after which a log that has not come is out of its range. */
const PROOF_PATIENCE_MS = 6 * 3_600_000
const OVERTAKEN = /^LZ_(ULN_Verifying|PathNotVerifiable|PayloadHashNotFound|ComposeNotFound)\(/

export const waiting = (wait: Wait): Preparation => ({ status: 'waiting', wait })
export const skipped = (obstacle: Obstacle): Preparation => ({ status: 'skipped', obstacle })

/** Waits until one of the views that decided it changes. */
export const until = (obstacle: Obstacle, signals: Signal[]): Preparation =>
  waiting({ ...obstacle, signals, retry: 'rarely' })

export const blockedBy = ({ check, detail, fix }: Fault, signals: Signal[]): Preparation =>
  until({ reason: check, detail, remedy: fix }, signals)

export const BAD_RECIPIENT: Obstacle = {
  reason: 'bad-recipient',
  detail: 'Its receiver is not an EVM address.',
  remedy: 'Nothing can: the endpoint has no such app.',
}

export const BAD_OPTIONS: Obstacle = {
  reason: 'options-unsupported',
  detail: 'Its options cannot be read, or drop to something other than an EVM address.',
  remedy: 'The executor that its sender paid must execute it.',
}

export const DISCARDED: Obstacle = {
  reason: 'packet-discarded',
  detail: 'The app skipped or burnt its nonce, so it was never delivered.',
  remedy: 'Nothing can: the sender must send it again.',
}

export const NILIFIED: Obstacle = {
  reason: 'packet-nilified',
  detail: 'The app has voided it, and Ferry does not commit it against that.',
  remedy: 'It goes on if someone else commits it again.',
}

export const NO_MULTICALL: Wait = {
  reason: 'native-drop-unsupported',
  detail: 'It asks for a native drop, and its destination has no Multicall3 to join that to the delivery.',
  remedy: 'Deploy Multicall3 on that chain, set batchContractAddress to it, and run ferry reload.',
  retry: 'rarely',
}

export function outOfTurn(next: bigint, nonce: bigint): Obstacle {
  return {
    reason: 'awaiting-order',
    detail: `The app takes packets in order: it expects nonce ${next}, and this is ${nonce}.`,
    remedy: `It goes once nonce ${nonce - 1n} has been delivered.`,
  }
}

/** The endpoint is through with a step, and the log that says how and what follows has not been read. */
export function unproven({ progress }: MessageRecord, destination: string, now: number): Preparation {
  const obstacle = {
    reason: UNPROVEN,
    detail: 'The endpoint has cleared it, and the log that tells a delivery from a skip has not been read.',
    remedy: `It goes on when that log is indexed. If it is older than index.from on ${destination}, lower that and retry.`,
  }
  const last = progress.timeline.at(-1)
  const hopeless = last?.reason === UNPROVEN && last.state === 'waiting' && now - last.at > PROOF_PATIENCE_MS
  return hopeless ? skipped(obstacle) : waiting({ ...obstacle, retry: 'rarely' })
}

export const revertText = (data: Hex): string => describeRevert(data, CONTRACT_ERRORS)

export function waitAfterRevert(revert: Hex): Wait {
  const text = revertText(revert)
  const detail = `Its next step reverts: ${text}.`
  if (OVERTAKEN.test(text)) {
    const remedy = 'Nothing is needed: someone else took that step first, and Ferry goes on from there.'
    return { reason: 'step-overtaken', detail, remedy, revert, retry: 'backoff' }
  }
  const culprit = text.startsWith('Multicall3')
    ? 'the app, or the receiver of its native drop,'
    : 'the app or its composer'
  const remedy = `Fix what makes ${culprit} revert; the next attempt then goes on.`
  return { reason: 'delivery-reverts', detail, remedy, revert, retry: 'backoff' }
}
