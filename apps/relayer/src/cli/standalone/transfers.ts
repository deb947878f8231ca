// Transfers, for commands that have no index.
import pLimit from 'p-limit'
import type { Hex } from 'viem'
import type { MessageRecord } from '../../core/record.ts'
import { isRpcError } from '../../core/rpc-error.ts'
import { routeOf, transferFacts } from '../../core/transfers.ts'
import type { Transfer } from '../../engine/explain/explanation.ts'
import { summarizeTransfer } from '../../engine/explain/summary.ts'
import type { Session } from './session.ts'

type Chains = Pick<Session, 'config' | 'network'>

const READS_AT_ONCE = 8

/** Adds who sent each transfer, with one request for each transaction. A request that fails leaves that out. */
export async function withSenders(
  records: readonly MessageRecord[],
  { config, network }: Chains,
): Promise<MessageRecord[]> {
  const routes = await config.knownRoutes()
  const senders = new Map<Hex, Promise<Hex | undefined> | undefined>()
  return pLimit(READS_AT_ONCE).map(records, async (record) => {
    const { transaction, originDomain } = record.message
    if (!routeOf(record.message, routes)) return record
    if (!senders.has(transaction))
      senders.set(transaction, network.find(originDomain)?.source.senderOf(transaction))
    const from = await senders.get(transaction)?.catch((error: unknown): undefined => {
      if (!isRpcError(error)) throw error
    })
    return { ...record, facts: { ...record.facts, ...transferFacts(record, from) } }
  })
}

/** Fills in the `transfer` of each result that is about a transfer among `records`. */
export async function addTransfers(
  results: readonly { id: Hex; transfer?: Transfer }[],
  records: readonly MessageRecord[],
  session: Chains,
): Promise<void> {
  if (records.length === 0) return
  const routes = await session.config.knownRoutes()
  const byId = new Map((await withSenders(records, session)).map((record) => [record.message.id, record]))
  for (const result of results) {
    const record = byId.get(result.id)
    const transfer = record && summarizeTransfer(record, session.network, routes)
    if (transfer) result.transfer = transfer
  }
}
