import type { Stall, SubmitterStatus } from '../../core/stores.ts'
import type { LoopStatus } from '../../support/loops.ts'

const MIN_PATIENCE_MS = 15_000
const PATIENCE_BLOCKS = 10

/** What is known of a destination that has messages to send or to get mined. */
export interface SendingState {
  name: string
  blockTimeMs: number
  /** When it last had a transaction mined, or had nothing to do. */
  progressAt: number
  /** How many messages are in transactions that are not seen in a block. */
  submitted: number
  status: Pick<SubmitterStatus, 'lanes' | 'fault'> | undefined
  /** Its requests have lately had to wait for a rate limit. */
  throttled?: boolean
  /** The driver's main loop. */
  loop: Pick<LoopStatus, 'error' | 'stalled'> | undefined
}

const sentence = (text: string): string => `${text.replace(/\.$/, '')}.`

function causeOf({ name, submitted, status, loop, throttled }: SendingState): Omit<Stall, 'since'> {
  const blocked = status?.lanes.find(({ problem }) => problem)
  const failure = loop?.error ?? (blocked ? undefined : status?.fault)
  if (failure)
    return {
      reason: 'request-failing',
      detail: sentence(`A request of the submitter keeps failing: ${failure}`),
      remedy: `Run ferry doctor, and add a second endpoint to the rpcUrls of ${name}.`,
    }
  if (blocked)
    return {
      reason: 'signer-blocked',
      detail: sentence(`Signer ${blocked.signer} cannot send: ${blocked.problem}`),
      remedy: `Put that signer or its RPC right on ${name}; messages then go by themselves.`,
    }
  if (throttled)
    return {
      reason: submitted > 0 ? 'not-mined' : 'not-sending',
      detail: 'Its requests wait for the rate limit of its RPC.',
      remedy: `Set rpcRateLimit of ${name} to the provider's limit, or add an endpoint to its rpcUrls.`,
    }
  if (submitted > 0 && !loop?.stalled)
    return {
      reason: 'not-mined',
      detail: 'Its transactions were sent, and none is seen in a block.',
      remedy: `Check that ${name} makes blocks, that its RPC answers, and that the fee caps allow what it charges.`,
    }
  return {
    reason: 'not-sending',
    detail: 'Messages are ready, and the submitter has sent none of them.',
    remedy: `Check that the RPC of ${name} and the signer answer. If they do, report it as a bug.`,
  }
}

/** Why a destination makes no progress, once that has lasted long enough to be a fault. */
export function stallOf(state: SendingState, now: number): Stall | undefined {
  const patienceMs = Math.max(MIN_PATIENCE_MS, PATIENCE_BLOCKS * state.blockTimeMs)
  return now - state.progressAt < patienceMs ? undefined : { ...causeOf(state), since: state.progressAt }
}
