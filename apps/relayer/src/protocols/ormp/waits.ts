import type { Hex } from 'viem'
import { describeRevert } from '../../chains/evm/revert.ts'
import { boundedRevert, type Obstacle, type Signal, type Wait } from '../../core/record.ts'

const UNWATCHED_ORACLE_MS = 10_000

export const awaitingOracle = (oracle: Hex, signals: Signal[]): Wait => ({
  reason: 'awaiting-oracle',
  detail: `The app's oracle, ${oracle}, has not imported its hash.`,
  remedy: 'It goes on by itself when that oracle does.',
  signals,
  retry: 'rarely',
})

export const oracleConflict = (oracle: Hex, hash: Hex, signals: Signal[]): Wait => ({
  reason: 'oracle-conflict',
  detail: `The app's oracle, ${oracle}, has another hash for its index: ${hash}.`,
  remedy:
    'Check the origin for a reorg. The oracle must import the right hash, or the app choose another oracle.',
  signals,
  retry: 'rarely',
})

export const otherRelayer = (app: Hex, relayer: Hex, signals: Signal[]): Wait => ({
  reason: 'other-relayer',
  detail: `Only the relayer that ${app} has chosen, ${relayer}, may deliver it, and that is not one of Ferry's keys.`,
  remedy:
    "It is left to that relayer. Add its key to signers, or have the app name one of Ferry's in setAppConfig.",
  signals,
  retry: 'rarely',
})

export const unapprovedKey = (relayer: Hex, keys: readonly Hex[], signals: Signal[]): Wait => ({
  reason: 'key-not-approved',
  detail: `The app's Relayer contract, ${relayer}, has approved none of Ferry's keys.`,
  remedy: `It is left to that contract's operators, unless its owner calls setApproved for ${keys.join(' or ')}.`,
  signals,
  retry: 'rarely',
})

export const unknownPort = (from: Hex, chain: string): Obstacle => ({
  reason: 'unknown-port',
  detail: `${from} has sent it in another's name, and nothing shows that this is a Msgport port.`,
  remedy: `If it is your port, set chains.${chain}.ormp.port to it.`,
})

export const appCallFails = (revert: Hex): Wait => ({
  reason: 'app-call-fails',
  detail: `The app's call would fail, and ORMP would spend the message all the same: ${describeRevert(revert)}.`,
  remedy:
    "Fix what makes the app fail; the next attempt then delivers it. Nobody can raise a sent message's gasLimit.",
  revert: boundedRevert(revert),
  retry: 'backoff',
})

export function waitAfterRevert(revert: Hex): Wait {
  const text = describeRevert(revert)
  // This is all that an oracle with no hashOf says of a hash that it lacks.
  if (text === '!proof')
    return {
      reason: 'awaiting-oracle',
      detail: "The app's oracle does not verify it yet.",
      remedy: 'It goes on by itself when that oracle does.',
      retry: UNWATCHED_ORACLE_MS,
    }
  if (text === '!gas')
    return {
      reason: 'gas-limit-exceeded',
      detail: 'Its gasLimit is more than the destination lets a transaction forward.',
      remedy: "Nobody can lower a sent message's gasLimit. It goes if the chain or its RPC allows more gas.",
      revert,
      retry: 'backoff',
    }
  return {
    reason: 'delivery-reverts',
    detail: `Delivery reverts: ${text}.`,
    remedy: "Fix what makes ORMP, or the app's oracle or relayer, revert; the next attempt then delivers it.",
    revert,
    retry: 'backoff',
  }
}
