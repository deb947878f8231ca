import type { BuilderVerdict, Wake } from '@ferry/ism'
import type { Address } from '@solana/kit'
import type { Failure } from '../../../../chains/solana/submitter/failure.ts'
import type { MetadataSpec } from './wire.ts'

/** The composite ISM's own error codes. */
const THRESHOLD_NOT_MET = 7
const NO_ROUTE = 8
/** A rate limit refills with time, which changes no account. */
const REFILL_POLL: Wake = { on: 'poll', afterMs: 60_000 }
const BACKOFF: Wake = { on: 'backoff' }
/**
 * An aggregation takes its cheapest children, and here what counts is size. On the builders' scale these rank a
 * node that needs nothing first, and a second signer before any validator's signature.
 */
const RANK = { passes: 5_000, trustedRelayer: 10_000 }

function cannotPass(subject: string): BuilderVerdict {
  return {
    status: 'waiting',
    reason: 'ism-rejects',
    detail: `${subject} cannot pass it now: it is paused, over its rate limit, without a route, or set to reject.`,
    remedy: 'It goes when the limit has refilled, or when the ISM’s owner lifts the block.',
    wakes: [REFILL_POLL],
    node: { kind: 'blocked' },
  }
}

/** The verdict on a node that needs no builder; `undefined` for one that does. */
export function leafVerdict(
  spec: MetadataSpec,
  ism: string,
  identity: Address | undefined,
): BuilderVerdict | undefined {
  if (spec.kind === 'passes') return { status: 'ready', metadata: '0x', gas: RANK.passes }
  if (spec.kind === 'cannot pass') return cannotPass(`ISM ${ism}`)
  if (spec.kind !== 'trusted relayer') return undefined
  const node = { kind: spec.kind, trustedRelayer: spec.relayer }
  if (spec.relayer === identity) return { status: 'ready', metadata: '0x', gas: RANK.trustedRelayer, node }
  return {
    status: 'impossible',
    reason: 'untrusted-relayer',
    detail: `ISM ${ism} accepts only deliveries that ${spec.relayer} signs.`,
    remedy: `A relayer whose identity on this chain is the key of ${spec.relayer} must deliver it.`,
    wakes: [BACKOFF],
    node,
  }
}

/** For an ISM that would not say what it needs. */
export function unreadableSpec(
  ism: string,
  isComposite: boolean,
  { problem, failure }: { problem: string; failure?: Failure },
): BuilderVerdict {
  const code = isComposite ? failure?.code : undefined
  if (code === THRESHOLD_NOT_MET) return cannotPass(`An aggregation in ISM ${ism}`)
  const blocked = {
    status: 'impossible' as const,
    wakes: [BACKOFF],
    ...(isComposite && { node: { kind: 'composite' } }),
  }
  if (code === NO_ROUTE)
    return {
      ...blocked,
      reason: 'no-route',
      detail: `ISM ${ism} has no route for its origin.`,
      remedy: 'The ISM’s owner must set one.',
    }
  return {
    ...blocked,
    reason: 'ism-unreadable',
    detail: `Asking ISM ${ism} what it needs ${problem}.`,
    remedy: 'The ISM’s owner must set it up for this origin, or the recipient must name another.',
  }
}

export function unknownType(ism: string, moduleType: number): BuilderVerdict {
  return {
    status: 'waiting',
    reason: 'unknown-module-type',
    detail: `ISM ${ism} has module type ${moduleType}, which Ferry cannot serve on this kind of chain.`,
    remedy: 'The recipient must name a message-id multisig or a composite ISM.',
    wakes: [BACKOFF],
  }
}
