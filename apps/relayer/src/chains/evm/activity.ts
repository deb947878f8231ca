import type { ChainActivity } from '../../core/chain-driver.ts'
import { systemClock } from '../../support/clock.ts'
import type { EvmChain } from './chain.ts'
import type { Block } from './types.ts'

const SAMPLE_MS = 3_600_000
const BASE_FEE_MAX_AGE_MS = 120_000

/** A finality tag moves in steps of many minutes. */
const TAG_LATE_MS = 3_600_000

const verdicts = new WeakMap<object, { hash: string; keepsTime: boolean }>()

/** Whether the hour of blocks before `head` came at about the configured pace. */
async function keptPace(chain: EvmChain, head: Block): Promise<boolean> {
  const blocks = Math.ceil(SAMPLE_MS / chain.config.blockTimeMs)
  const earlier = head.number >= blocks ? await chain.block(head.number - blocks) : undefined
  const tookMs = earlier ? (head.timestamp - earlier.timestamp) * 1_000 : 0
  return tookMs >= SAMPLE_MS / 2 && tookMs <= SAMPLE_MS * 2
}

/**
 * Whether a quiet chain makes blocks by the clock and not on demand. Empty blocks show that, but a busy chain
 * has none, so its past is asked: once for each head that it rests at, and in the background.
 */
function keepsTime(chain: EvmChain): boolean {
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

export function activityOf(chain: EvmChain): ChainActivity {
  const { settled, latest, config } = chain
  const { block } = settled
  // Only time in which the head was asked for counts: this replica may just have taken over.
  const quietMs = settled.answeredAt - settled.changedAt
  const lateMs = settled === latest ? Math.max(5_000, 3 * config.blockTimeMs) : TAG_LATE_MS
  const pace = quietMs < lateMs ? 'moving' : keepsTime(chain) ? 'overdue' : 'idle'
  const heights = block && { head: block.number, finalHeight: chain.finalHeightAt(block) }
  const isRecent = systemClock.uptime() - latest.answeredAt < BASE_FEE_MAX_AGE_MS
  const baseFee = isRecent ? latest.block?.baseFee : undefined
  return { ...heights, baseFee, quietMs, pace }
}
