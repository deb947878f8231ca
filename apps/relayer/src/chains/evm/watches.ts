import type { ChainWatch } from '../../core/chain-driver.ts'
import { boundedSeen } from '../../core/signal-keys.ts'
import type { EvmChain } from './chain.ts'

/** Code cannot be read through Multicall3, so each of these is a call. */
const CODE_READS_PER_POLL = 4

async function levelOf(chain: EvmChain, watch: ChainWatch): Promise<number | undefined> {
  if (watch.kind === 'balance') return Number(await chain.balance(watch.address))
  if (watch.kind === 'code') return (await chain.hasCode(watch.address)) ? 0 : undefined
  const { data } = await chain.read(watch.to, watch.data)
  return boundedSeen(data) === boundedSeen(watch.seen) ? undefined : 0
}

/** Views travel in one call. Of the addresses that have no code, a few are drawn at random, so all get a turn. */
export function levels(chain: EvmChain, watches: readonly ChainWatch[]): Promise<number | undefined>[] {
  const codes = watches.filter(({ kind }) => kind === 'code')
  const first = Math.floor(Math.random() * codes.length)
  const passedOver = new Set([...codes.slice(first), ...codes.slice(0, first)].slice(CODE_READS_PER_POLL))
  return watches.map(async (watch) => (passedOver.has(watch) ? undefined : levelOf(chain, watch)))
}
