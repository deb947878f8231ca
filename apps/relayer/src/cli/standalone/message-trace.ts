import pLimit from 'p-limit'
import type { Hex } from 'viem'
import type { Chain } from '../../chains/evm/chain.ts'
import { timeOf } from '../../chains/evm/history/pages.ts'
import type { Sighting } from '../../chains/evm/log-sources.ts'
import type { Network } from '../../core/network.ts'
import { COMPLETION_FACT, type Completion, type Envelope } from '../../core/record.ts'

const BLOCKS_AT_ONCE = 16

/** Where something happened. `at` is its block's time, in Unix milliseconds. */
export interface Spot {
  block: number
  transaction: Hex
  at?: number
}

/** One message's way, as far as it has been seen. Plain JSON. */
export interface Passage {
  id: Hex
  protocol?: string
  origin?: string
  destination: string
  nonce?: number
  sender?: Hex
  recipient?: Hex
  dispatch?: Spot
  delivery?: Spot
  /** From the dispatch's block to the delivery's. */
  seconds?: number
}

export function dispatched(message: Envelope, network: Pick<Network, 'nameOf'>): Passage {
  const { id, protocol, nonce, sender, recipient, block, transaction } = message
  const [origin, destination] = [
    network.nameOf(message.originDomain),
    network.nameOf(message.destinationDomain),
  ]
  return { id, protocol, origin, destination, nonce, sender, recipient, dispatch: { block, transaction } }
}

/** Joins the two ends of a passage. */
export function paired(sent: Passage, delivery: Spot | undefined): Passage {
  const [from, to] = [sent.dispatch?.at, delivery?.at]
  const seconds = from === undefined || to === undefined ? undefined : Math.max(0, to - from) / 1_000
  return { ...sent, delivery, seconds }
}

/** The dispatches and deliveries among one chain's logs, in their order. */
export function passagesIn(sightings: readonly Sighting[], chain: Chain, network: Network): Passage[] {
  return sightings.flatMap(({ finding }) => {
    if (finding.kind === 'message') return [dispatched(finding.message, network)]
    if (finding.name !== COMPLETION_FACT) return []
    return [{ id: finding.id, destination: chain.name, delivery: { ...(finding.value as Completion) } }]
  })
}

/** Fills in `at`, with one call for each block. */
export async function addTimes(chain: Chain, spots: readonly Spot[]): Promise<void> {
  const blocks = [...new Set(spots.map(({ block }) => block))]
  const times = new Map(
    await pLimit(BLOCKS_AT_ONCE).map(blocks, async (block) => [block, await timeOf(chain, block)] as const),
  )
  for (const spot of spots) spot.at = times.get(spot.block)
}

export const spotsOf = (passages: readonly Passage[]): Spot[] =>
  passages.flatMap(({ dispatch, delivery }) => dispatch ?? delivery ?? [])
