import type { Hex } from 'viem'
import type { Settlement } from '../chain/settlement.ts'
import type { Network } from './network.ts'

export interface ChaosAudit {
  messages: number
  transactions: number
  lostToRivals: number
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

/** Checks the outcome on the chains. Ferry's own records are read only to see whether it has work left. */
export async function auditRun(network: Network, expected: readonly Hex[]): Promise<ChaosAudit> {
  const { allChains, chains, relayer, solana } = network.devnet
  const settlements = await Promise.all([
    ...chains.map((chain) => chain.settlement([relayer])),
    solana.settlement(),
  ])
  const unfinished = await network.unfinished()
  return {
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
    ],
  }
}
