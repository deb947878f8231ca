import type { Chain } from '../chain/chain.ts'
import { isRpcError } from '../chain/rpc-error.ts'
import type { Context } from '../runtime/context.ts'
import type { Change, MessageRecord } from '../store/record.ts'
import { finalitySignal } from '../store/signal-keys.ts'
import { settlingMs } from './tracker.ts'

const IDLE_MS = 1_000

async function verdict(
  record: MessageRecord,
  finalHeight: number,
  chain: Chain,
  context: Context,
): Promise<Change> {
  const { protocols, transitions } = context
  const protocol = protocols.named(record.message.protocol)
  if (!protocol) return transitions.pending(record, 'submitter')
  const isFinal = await protocol.isDone(record, finalHeight).catch((error: unknown) => {
    // The delivery was seen at or below the final block, so with no state that old, the newest must do.
    if (isRpcError(error, 'pruned')) return protocol.isDone(record, 'latest')
    throw error
  })
  if (isFinal) return transitions.final(record)
  if (!(await protocol.isDone(record, 'latest'))) return transitions.pending(record, 'reorg')
  return transitions.deliveredByOther(record, {
    block: (await chain.latest.get(chain.pollIntervalMs)).number,
  })
}

/** Sees other relayers' deliveries to finality, and reopens those that a reorg undoes. Returns how long to pause. */
export async function finalizeOthers(chain: Chain, context: Context): Promise<number> {
  const { messages, signals } = context.store
  const key = finalitySignal(chain.config.domainId)
  if (!(await signals.isAwaited(key))) return IDLE_MS
  const finalHeight = await chain.finalHeight(2 * chain.pollIntervalMs)
  const records = await messages.getMany(await signals.awaiting(key, finalHeight))
  const settled = records.filter(
    ({ state, since }) => state === 'delivered' && Date.now() - since >= settlingMs(chain),
  )
  const written = await messages.write(
    await Promise.all(settled.map((record) => verdict(record, finalHeight, chain, context))),
  )
  if (written.some(({ state }) => state === 'pending'))
    context.events.emit('reorg', chain.name, 'destination')
  return written.length > 0 && written.length === records.length ? 0 : IDLE_MS
}
