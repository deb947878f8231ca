import type { Hex } from 'viem'
import type { Settlement } from '../chain/settlement.ts'
import { NEXT_KEY, type Network } from './network.ts'

/** Redis may end a run with this much, and this much more for each deliverable message. */
const REDIS_BYTES = { base: 3_000_000, perMessage: 5_000 }

export interface ChaosAudit {
  messages: number
  transactions: number
  lostToRivals: number
  redisBytes: number
  /** One line for each invariant that was broken. Empty when the run passed. */
  problems: string[]
}

export function problem(what: string, items: readonly (string | number)[]): string[] {
  return items.length > 0 ? [`${items.length} ${what}; first: ${items[0]}`] : []
}

export function problemsOf(chain: string, { duplicates, failed, reverted, unmined }: Settlement): string[] {
  return [
    ...problem(`messages were paid for twice on ${chain}`, duplicates),
    ...problem(`calls failed on ${chain}`, failed),
    ...problem(`transactions reverted on ${chain}`, reverted),
    ...problem(`nonces are stuck in the pool of ${chain}`, unmined),
  ]
}

/** Checks the outcome on the chains. Ferry's own records are read only to see what it has left or parked. */
export async function auditRun(network: Network, expected: readonly Hex[]): Promise<ChaosAudit> {
  const { allChains, chains, relayer, solana } = network.devnet
  const settlements = await Promise.all([
    ...chains.map((chain) => chain.settlement([relayer, NEXT_KEY])),
    solana.settlement(),
  ])
  const unfinished = await network.unfinished()
  const parked = await network.countIn(['parked'])
  const redisBytes = await network.redisBytes()
  const redisBound = REDIS_BYTES.base + REDIS_BYTES.perMessage * expected.length
  return {
    redisBytes,
    messages: expected.length,
    transactions: settlements.reduce((total, { transactions }) => total + transactions, 0),
    lostToRivals: settlements.flatMap(({ lostToRivals }) => lostToRivals).length,
    problems: [
      ...problem('messages are lost', await network.undelivered(expected)),
      ...settlements.flatMap((settlement, at) => problemsOf(`${allChains[at]?.name}`, settlement)),
      ...problem(
        'replicas exited by themselves',
        network.crashed.map((ferry) => ferry.tail(5)),
      ),
      ...(unfinished > 0 ? [`${unfinished} sent messages never became final`] : []),
      ...(parked > 0 ? [`${parked} messages are parked`] : []),
      ...(redisBytes <= redisBound
        ? []
        : [`Redis holds ${redisBytes} bytes, and its bound is ${redisBound}`]),
    ],
  }
}
