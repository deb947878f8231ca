import type { Hex } from '@ferry/codec'
import type { ChainWatch } from '../../core/chain-driver.ts'
import { boundedSeen } from '../../core/signal-keys.ts'
import type { StarknetChain, ViewResult } from './chain.ts'
import { pack } from './felts.ts'

/** Views cannot travel together here, so each watch is a call. */
const READS_PER_POLL = 4
/** No list of felts packs to one byte. */
const FAILED: Hex = '0x00'

/** What a watch keeps of a view's answer. */
export const seenOf = (result: ViewResult): Hex => boundedSeen(result.ok ? pack(result.felts) : FAILED)

async function levelOf(chain: StarknetChain, watch: ChainWatch): Promise<number | undefined> {
  if (watch.kind === 'balance') return Number(await chain.balance(watch.address))
  if (watch.kind === 'code') return (await chain.isDeployed(watch.address)) ? 0 : undefined
  return seenOf(await chain.view(watch)) === watch.seen ? undefined : 0
}

/** A few are drawn at random, so all get a turn. */
export function levels(chain: StarknetChain, watches: readonly ChainWatch[]): Promise<number | undefined>[] {
  const first = Math.floor(Math.random() * watches.length)
  return watches.map(async (watch, at) =>
    (at + first) % watches.length < READS_PER_POLL ? levelOf(chain, watch) : undefined,
  )
}
