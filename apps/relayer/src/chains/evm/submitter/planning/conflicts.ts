import type { Hex } from 'viem'

export interface Candidate {
  calls: readonly { id: Hex; recipient: Hex }[]
  /** One of Ferry's transactions has been mined since it was simulated. */
  isStale: boolean
}

/** A candidate that is not sent is simulated again: at once, except for the `blocked` messages. */
export interface Verdict {
  send: boolean
  blocked: Hex[]
}

/**
 * Decides which transactions may follow the calls that are already out, to `busyRecipients`, and each other. `passes`
 * is from one simulation of them all in that order. A call that it left out waits for others to its recipient.
 */
export function judgeInOrder(
  busyRecipients: readonly Hex[],
  candidates: readonly Candidate[],
  passes: ReadonlyMap<Hex, boolean>,
): Verdict[] {
  const busy = new Set(busyRecipients)
  return candidates.map(({ calls, isStale }) => {
    // With nothing ahead of it, its own simulation stands.
    const isExact = busy.size === 0 && !isStale
    const fails = ({ id, recipient }: Candidate['calls'][number]): boolean =>
      !(passes.get(id) ?? !busy.has(recipient))
    const blocked = isExact ? [] : calls.filter(fails).map(({ id }) => id)
    const send = blocked.length === 0 && (!isStale || calls.every(({ id }) => passes.has(id)))
    if (send) for (const { recipient } of calls) busy.add(recipient)
    return { send, blocked }
  })
}
