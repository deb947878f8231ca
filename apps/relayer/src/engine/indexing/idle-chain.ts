// A chain that makes blocks only on demand never makes its newest ones final, so what is in them is never indexed.

import type { Hex } from '@ferry/codec'
import { sleep } from '@ferry/io/timing'
import { pagesOf } from '../../chains/history.ts'
import type { ChainConfig } from '../../config/types.ts'
import type { ChainDriver } from '../../core/chain-driver.ts'
import { type Diagnosis, problem, warning } from '../../core/diagnosis.ts'
import type { IdleWait } from '../../core/health.ts'
import { type LocatedEvent, messageIdOf } from '../../core/indexing/indexed-event.ts'
import { type Policy, screenMessage } from '../../core/policy/screen.ts'
import { COMPLETION_FACT } from '../../core/record.ts'
import { systemClock } from '../../support/clock.ts'
import { counted } from '../../support/format.ts'
import { FaultLog, type Logger } from '../../support/log.ts'

/** A remote chain gets longer, since its `estimateBlockTime` may be unset and its clock is not this host's. */
const IDLE_AFTER_MS = { local: 5_000, remote: 30_000 }
const WATCH_POLL_MS = 500
const CHECK_MS = 2_000
/** Each heartbeat carries the ids. */
const MOST_IDS = 20
const LOOPBACK_HOST = /^(?:localhost|127(?:\.\d{1,3}){3}|0\.0\.0\.0|\[::1\])$/

type Chain = Pick<ChainDriver, 'name' | 'config' | 'source' | 'head' | 'finality' | 'activity'>

/** Whether all its endpoints are on this host. */
export const isLocal = ({ rpcUrls }: Pick<ChainConfig, 'rpcUrls'>): boolean =>
  rpcUrls.every(({ url }) => LOOPBACK_HOST.test(new URL(url).hostname))

const idleAfterMs = (config: ChainConfig): number =>
  Math.max(IDLE_AFTER_MS[isLocal(config) ? 'local' : 'remote'], 3 * config.blockTimeMs)

/** Whether a block is final only once `reorgPeriod` lets later blocks say so. */
export const needsLaterBlocks = ({ source, config }: Pick<Chain, 'source' | 'config'>): boolean =>
  source.blockHash !== undefined && ![0, 'latest', 'pending'].includes(config.reorgPeriod)

/**
 * Whether the chain has made no block for a while, for a command that has not been following it. A local chain's new
 * block is watched for a few seconds, as it is often the user's own transaction.
 */
export async function isIdle(chain: Chain): Promise<boolean> {
  const head = await chain.head(0)
  const madeAt = await chain.source.timeOf(head.number)
  if (madeAt === undefined) return false
  const restMs = idleAfterMs(chain.config) - Math.max(0, systemClock.now() - madeAt)
  if (restMs <= 0) return true
  if (!isLocal(chain.config) || restMs > IDLE_AFTER_MS.local) return false
  for (const until = systemClock.uptime() + restMs; systemClock.uptime() < until; ) {
    await sleep(WATCH_POLL_MS)
    if ((await chain.head(0)).number !== head.number) return false
  }
  return true
}

/** What would make `block` final on a chain that has stopped at `head`. */
export function idleFix({ name, reorgPeriod }: ChainConfig, block: number, head: number): string {
  const blocks =
    typeof reorgPeriod === 'number' ? counted(block + reorgPeriod - head, 'more block') : 'more blocks'
  return `Mine ${blocks}. If ${name} mines on demand and cannot reorg, as anvil does, set chains.${name}.blocks.reorgPeriod to 0 for the relayer and its validators.`
}

/** The messages that these events, none of which is final, would move on. A payment counts, and a delivery does not. */
export function heldBy(events: readonly LocatedEvent[], policy?: Policy): { ids: Hex[]; lastBlock: number } {
  const refused = new Set(
    events.flatMap(({ event }) =>
      event.kind === 'message' && policy && screenMessage(event.message, policy) ? [event.message.id] : [],
    ),
  )
  const held = events.filter(
    ({ event }) =>
      !refused.has(messageIdOf(event)) && !(event.kind === 'fact' && event.name === COMPLETION_FACT),
  )
  const ids = [...new Set(held.map(({ event }) => messageIdOf(event)))]
  return { ids, lastBlock: held.at(-1)?.block ?? -1 }
}

/** What waits in the blocks that are not final, on a chain that is known to be idle. */
async function findWait(chain: Chain, policy?: Policy): Promise<IdleWait | undefined> {
  const [{ height }, head] = await Promise.all([chain.finality(CHECK_MS), chain.head(CHECK_MS)])
  const events: LocatedEvent[] = []
  for await (const page of pagesOf(chain.source, { from: height + 1, to: head.number }, { end: 'oldest' }))
    events.push(...page.events)
  const { ids, lastBlock } = heldBy(events, policy)
  if (ids.length === 0) return undefined
  const subject = ids.length === 1 ? `Message ${ids[0]} waits` : `${ids.length} messages wait`
  return {
    ids: ids.slice(0, MOST_IDS),
    detail: `${subject} for block ${lastBlock} to be final: reorgPeriod is ${chain.config.reorgPeriod}, and the chain has stopped at block ${head.number}.`,
    remedy: idleFix(chain.config, lastBlock, head.number),
  }
}

/** For `ferry doctor`. A remote chain that is merely quiet may have other users, whose blocks will come. A validator has no `policy`. */
export async function diagnoseIdleChain(chain: Chain, policy?: Policy): Promise<Diagnosis[]> {
  if (!needsLaterBlocks(chain) || !(await isIdle(chain))) return []
  const wait = await findWait(chain, policy)
  if (wait) return [problem('finality', wait.detail, wait.remedy)]
  if (!isLocal(chain.config)) return []
  const detail = `It makes no blocks by itself, and its reorgPeriod is ${chain.config.reorgPeriod}, so its newest message will never be final.`
  const fix = `Set chains.${chain.name}.blocks.reorgPeriod to 0, or have it mine on a timer, as with anvil --block-time 1.`
  return [warning('finality', detail, fix)]
}

/** Reports what an idle chain holds back. It asks nothing of a chain that moves, and once for each head that rests. */
export class IdleWatch {
  readonly #chain: Chain
  readonly #policy: Policy
  readonly #report: (wait: IdleWait | undefined) => void
  readonly #faults: FaultLog
  #checkedHead: number | undefined

  constructor(chain: Chain, policy: Policy, log: Logger, report: (wait: IdleWait | undefined) => void) {
    this.#chain = chain
    this.#policy = policy
    this.#report = report
    this.#faults = new FaultLog(log, `Finality on ${chain.name}`)
  }

  /** Returns how long to pause. */
  async step(): Promise<number> {
    const { config } = this.#chain
    const { head, pace, quietMs } = this.#chain.activity()
    // A public chain that has halted is reported as frozen, and a lower `reorgPeriod` is no cure for that.
    const rests =
      quietMs >= idleAfterMs(config) && (pace === 'idle' || (pace === 'overdue' && isLocal(config)))
    const restingAt = rests ? head : undefined
    if (restingAt === this.#checkedHead) return CHECK_MS
    const wait = rests ? await findWait(this.#chain, this.#policy) : undefined
    this.#checkedHead = restingAt
    this.#report(wait)
    if (wait) this.#faults.fail(`${wait.detail} ${wait.remedy}`)
    else this.#faults.forget()
    return CHECK_MS
  }
}
