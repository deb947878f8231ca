import type { Hex } from 'viem'
import type { ChainDriver } from '../../../core/chain-driver.ts'
import type { SearchResult } from '../../../engine/engine-parts.ts'
import type { Inquiry } from '../../../engine/explain/assess.ts'
import { locate } from '../../standalone/locate.ts'
import { Session } from '../../standalone/session.ts'
import { explainFromChains } from './from-chains.ts'

/** What `ferry explain` does with no relayer, done inside one for a terminal that lacks its config. */
export async function searchChains(
  relayer: Inquiry,
  hash: Hex,
  origins: readonly ChainDriver[],
  searchMs: number,
): Promise<SearchResult> {
  const session = Session.within(relayer, searchMs)
  const located = await locate(hash, origins, session)
  if (located.status === 'none') return located
  return { messages: await explainFromChains(located.records, located.origin, session) }
}
