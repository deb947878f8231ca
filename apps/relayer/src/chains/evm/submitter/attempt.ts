import type { RpcErrorKind } from '../../../core/rpc-error.ts'
import type { Mark } from './patience.ts'
import type { StoredFees } from './transaction.ts'

export interface Refusal {
  kind: RpcErrorKind
  detail: string
  /** Since when no version has been taken. */
  since: Mark
  /** How often in a row this call has been refused. */
  count: number
  /** How many of the key's transactions were waiting ahead of it. */
  ahead: number
}

/** How the broadcasts of a nonce have gone. Not stored: after a restart, each is simply broadcast again. */
export interface Attempt {
  /** When the last one ended. */
  at: number
  /** One is out, with no answer yet. */
  open?: boolean
  /** The pool was seen to lack it. */
  dropped?: boolean
  refusal?: Refusal
  /** The fees of the newest version that a node took. A replacement must outbid them. */
  takenFees?: StoredFees
  /** Since when a node has held this call, at whatever fee. */
  takenSince?: Mark
  /** How often smaller versions have been tried in vain, and when that last ended. */
  searches?: { count: number; last: Mark }
  /** Since when a ready message may take this nonce. */
  vacantSince?: Mark
  /** How many ready messages have been tried in its place. */
  fillers?: number
}

export interface Broadcast {
  fees: StoredFees
  /** Whether its call differs from that of the broadcast before. */
  isNewCall: boolean
  ahead: number
  error?: Pick<Refusal, 'kind' | 'detail'>
}

export function afterBroadcast(
  before: Attempt,
  { fees, isNewCall, ahead, error }: Broadcast,
  mark: Mark,
): Attempt {
  const { refusal } = before
  const kept = isNewCall ? { ...before, takenSince: undefined, vacantSince: undefined } : before
  const ended = { ...kept, at: mark.at, open: false, dropped: false }
  if (error) {
    const count = 1 + (isNewCall ? 0 : (refusal?.count ?? 0))
    return { ...ended, refusal: { ...error, since: refusal?.since ?? mark, count, ahead } }
  }
  const vacantSince = refusal ? undefined : kept.vacantSince
  return { ...ended, refusal: undefined, takenFees: fees, takenSince: kept.takenSince ?? mark, vacantSince }
}

/** A call that was refused again and again, and is taken once fewer are ahead of it, shows the key's share of the pool. */
export function slotsShownBy(
  { refusal }: Attempt,
  { isNewCall, ahead, error }: Broadcast,
): number | undefined {
  const shows =
    !error && !isNewCall && refusal?.kind === 'other' && refusal.count > 1 && ahead < refusal.ahead
  return shows ? ahead + 1 : undefined
}
