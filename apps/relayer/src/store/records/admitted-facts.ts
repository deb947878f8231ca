import { setImmediate as nextTurn } from 'node:timers/promises'
import type { Hex } from 'viem'
import type { Fact } from '../../core/indexing/indexed-event.ts'
import type { Known } from './messages.ts'

/** A rule compares a fact with all its rivals, so a page of a stranger's would hold up the process. */
const FACTS_PER_TURN = 256

/** The net change to one id's facts. */
export interface Admitted {
  id: Hex
  added: Map<string, unknown>
  /** The stored facts that make way. */
  replaced: string[]
}

/** Applies each fact's own rule, in order. `knownOf` is asked once for each id. */
export async function admittedFacts(
  facts: readonly Fact[],
  knownOf: (id: Hex) => Known,
): Promise<Admitted[]> {
  const byId = new Map<Hex, Admitted & { known: Known; kept: Map<string, unknown> }>()
  for (const [at, fact] of facts.entries()) {
    if (fact.admit && (at + 1) % FACTS_PER_TURN === 0) await nextTurn()
    const { id, name, value } = fact
    let own = byId.get(id)
    if (!own) {
      const known = knownOf(id)
      own = { id, added: new Map(), replaced: [], known, kept: new Map(Object.entries(known.facts)) }
      byId.set(id, own)
    }
    const rivals = fact.admit ? fact.admit(fact, own.kept, own.known.message) : []
    if (!rivals) continue
    for (const rival of rivals) {
      own.kept.delete(rival)
      own.added.delete(rival)
      if (rival in own.known.facts) own.replaced.push(rival)
    }
    own.kept.set(name, value)
    own.added.set(name, value)
  }
  return [...byId.values()].filter(({ added }) => added.size > 0)
}
