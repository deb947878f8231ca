import type { Chain } from './chain.ts'
import type { Block } from './types.ts'

const SAMPLE_MS = 3_600_000

const verdicts = new WeakMap<object, { hash: string; keepsTime: boolean }>()

/** Whether the hour of blocks before `head` came at about the configured pace. */
async function keptPace(chain: Chain, head: Block): Promise<boolean> {
  const blocks = Math.ceil(SAMPLE_MS / chain.config.blockTimeMs)
  const earlier = head.number >= blocks ? await chain.block(head.number - blocks) : undefined
  const tookMs = earlier ? (head.timestamp - earlier.timestamp) * 1_000 : 0
  return tookMs >= SAMPLE_MS / 2 && tookMs <= SAMPLE_MS * 2
}

/**
 * Whether a quiet chain makes blocks by the clock and not on demand. Empty blocks show that, but a busy chain
 * has none, so its past is asked: once for each head that it rests at, and in the background.
 */
export function keepsTime(chain: Chain): boolean {
  const { block: head, makesEmptyBlocks } = chain.settled
  if (makesEmptyBlocks || !head) return makesEmptyBlocks
  const known = verdicts.get(chain.settled)
  if (known?.hash === head.hash) return known.keepsTime
  const verdict = { hash: head.hash, keepsTime: false }
  verdicts.set(chain.settled, verdict)
  keptPace(chain, head).then(
    (kept) => Object.assign(verdict, { keepsTime: kept }),
    () => verdicts.delete(chain.settled),
  )
  return false
}
