import type { Priority } from '../../core/request-budget.ts'
import { isRpcError } from '../../core/rpc-error.ts'
import { chunk } from '../../support/collections.ts'
import type { Rpc } from '../rpc/rpc.ts'
import { quantity, readLogs } from './replies.ts'
import type { Log } from './types.ts'

const RECEIPTS_AT_ONCE = 16

const logsIn = (receipts: unknown[]): Log[] =>
  readLogs(receipts.flatMap((receipt) => (receipt as { logs?: unknown } | null)?.logs ?? []))

/** For a quorum: honest endpoints may number logs differently. */
export const unnumbered = (logs: Log[] | undefined): unknown => logs?.map((log) => ({ ...log, logIndex: 0 }))

/**
 * Every log of a block, from its receipts, or `undefined` if the RPC does not give them. With `insist`, one that
 * has no `eth_getBlockReceipts` is asked for each transaction's, and a failure throws.
 */
export async function receiptLogs(
  rpc: Rpc,
  block: number,
  rotation: number,
  insist: boolean,
  priority?: Priority,
): Promise<Log[] | undefined> {
  const common = { rotation, priority, agreedPart: unnumbered }
  const all = await rpc
    .query({
      ...common,
      method: 'eth_getBlockReceipts',
      params: [quantity(block)],
      mayOverload: true,
      read: (reply) => (Array.isArray(reply) ? logsIn(reply) : undefined),
    })
    .catch((error: unknown) => {
      if (!isRpcError(error)) throw error
    })
  if (all || !insist) return all || undefined

  const hashes = await rpc.query({
    method: 'eth_getBlockByNumber',
    params: [quantity(block), false],
    rotation,
    priority,
    read: (reply) => (reply as { transactions?: unknown } | null)?.transactions,
  })
  if (!Array.isArray(hashes)) return undefined
  const read = (reply: unknown): Log[] | undefined => (reply ? logsIn([reply]) : undefined)
  const logs: Log[] = []
  for (const some of chunk(hashes, RECEIPTS_AT_ONCE)) {
    const found = await Promise.all(
      some.map((hash) => rpc.query({ ...common, method: 'eth_getTransactionReceipt', params: [hash], read })),
    )
    if (found.includes(undefined)) return undefined
    logs.push(...found.flatMap((ofOne) => ofOne ?? []))
  }
  return logs
}
