import type { Hex } from '@ferry/codec'
import type { Config } from '../config/types.ts'
import type { ChainDriver } from '../core/chain-driver.ts'
import type { Controls } from '../core/controls.ts'
import type { Events } from '../core/events.ts'
import type { Network } from '../core/network.ts'
import type { Protocols } from '../core/protocol.ts'
import type { Transitions } from '../core/transitions.ts'
import type { Store } from '../store/store.ts'
import type { Logger } from '../support/log.ts'
import type { Loops } from '../support/loops.ts'
import type { Explanation } from './explain/explanation.ts'

/** The messages that have an id or an origin transaction, or why there are none. `gaps` names what was not searched. */
export type SearchResult = { messages: Explanation[] } | { why: string; gaps: string[] }

/**
 * All that one running relayer is made of. Each part of the engine picks the few of these that it uses. They stay the
 * same objects while a reload replaces the fields of `config`, `network` and `protocols`, so keep no copy of a field.
 */
export interface EngineParts {
  /** This process's name among the replicas. */
  replica: string
  config: Config
  log: Logger
  events: Events
  loops: Loops
  store: Store
  network: Network
  protocols: Protocols
  transitions: Transitions
  /** The operator's run-time controls, as last read. */
  controls(): Controls
  /** Asks these origins for messages that need not be stored, as `ferry explain` does with no relayer. */
  searchChains(hash: Hex, origins: readonly ChainDriver[], searchMs: number): Promise<SearchResult>
}
