import { byteLength, type Hex } from '@ferry/codec'
import { z } from 'zod'
import type { ChainHistory, MinedTransaction } from '../../../core/chain-history.ts'
import type { BlockSpan } from '../../../core/indexing/cursor.ts'
import { isRpcError } from '../../../core/rpc-error.ts'
import type { SolanaChain } from '../chain.ts'
import { entriesAt, withTransaction } from '../entries/accounts.ts'
import { type Batch, signaturesBack } from '../entries/signatures.ts'
import { entriesMadeBy, entriesOf, readTransaction } from '../entries/transactions.ts'
import { toAddress, toSignature } from '../ids.ts'
import { readTree } from './partial-tree.ts'
import { CONFIRMED, eventsIn, searchEntries } from './search.ts'

async function minedTransaction(chain: SolanaChain, hash: Hex): Promise<MinedTransaction | undefined> {
  const sequences = await chain.source.sequences()
  if (byteLength(hash) === 32) {
    // An entry's address stands in for a transaction that no node knows.
    const [entry] = await entriesAt(chain, sequences, [toAddress(hash)], CONFIRMED)
    return entry && { hash, block: entry.slot, success: true, events: withTransaction(entry, hash).events }
  }
  const found = await readTransaction(chain, toSignature(hash), CONFIRMED)
  if (!found) return undefined
  const events = eventsIn(await entriesMadeBy(chain, sequences, [found], CONFIRMED))
  return { hash, block: found.slot, success: found.success, events }
}

async function timeOf(chain: SolanaChain, slot: number): Promise<number | undefined> {
  try {
    const seconds = await chain.request('getBlockTime', [slot], z.number().nullable(), { subjective: true })
    return seconds === null ? undefined : seconds * 1_000
  } catch (error) {
    if (isRpcError(error, 'pruned', 'unknown-block', 'other')) return undefined
    throw error
  }
}

/** A node lists newest first, so the whole span is listed before its oldest transaction is read. */
async function* eventsOf(chain: SolanaChain, span: BlockSpan): ReturnType<ChainHistory['events']> {
  if (span.from > span.to) return
  const sequences = await chain.source.sequences()
  const counters = sequences.map(({ counter }) => counter)
  const view = { ...CONFIRMED, minContextSlot: span.to }
  const batches: Batch[] = []
  for await (const batch of signaturesBack(chain, counters, span, view, span.to - span.from + 1))
    batches.push(batch)
  for (let batch = batches.pop(); batch; batch = batches.pop()) {
    const events = eventsIn(await entriesOf(chain, sequences, batch.transactions, view))
    yield { to: (batches.at(-1)?.downTo ?? span.to + 1) - 1, events }
  }
}

export function solanaHistory(chain: SolanaChain): ChainHistory {
  return {
    transaction: (hash) => minedTransaction(chain, hash),
    timeOf: (slot) => timeOf(chain, slot),
    events: (span) => eventsOf(chain, span),
    search: (search) => searchEntries(chain, search),
    tree: (slot, timeoutMs) => readTree(chain, slot, timeoutMs),
  }
}
