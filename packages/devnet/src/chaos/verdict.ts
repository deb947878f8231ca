import type { Hex } from 'viem'
import type { Settlement } from '../chain/settlement.ts'
import type { World } from './world.ts'

export interface Verdict {
  messages: number
  transactions: number
  lostToRivals: number
  /** One line for each broken promise. */
  problems: string[]
}

function problem(what: string, items: readonly (string | number)[]): string[] {
  return items.length > 0 ? [`${items.length} ${what}; first: ${items[0]}`] : []
}

function problemsOf(chain: string, { duplicates, failed, reverted, unmined }: Settlement): string[] {
  return [
    ...problem(`messages were paid for twice on ${chain}`, duplicates),
    ...problem(`calls failed on ${chain}`, failed),
    ...problem(`transactions reverted on ${chain}`, reverted),
    ...problem(`nonces are stuck in the pool of ${chain}`, unmined),
  ]
}

/** Reads the chains. Ferry is asked only whether it has work left. */
export async function judge(world: World, owed: readonly Hex[]): Promise<Verdict> {
  const { chains, relayer } = world.devnet
  const settlements = await Promise.all(chains.map((chain) => chain.settlement([relayer])))
  const unfinished = await world.unfinished()
  return {
    messages: owed.length,
    transactions: settlements.reduce((total, { transactions }) => total + transactions, 0),
    lostToRivals: settlements.flatMap(({ lostToRivals }) => lostToRivals).length,
    problems: [
      ...problem('messages are lost', await world.undelivered(owed)),
      ...settlements.flatMap((settlement, at) => problemsOf(`${chains[at]?.name}`, settlement)),
      ...problem(
        'replicas ended by themselves',
        world.quitters.map((ferry) => ferry.tail(5)),
      ),
      ...(unfinished > 0 ? [`${unfinished} sent messages never became final`] : []),
    ],
  }
}
