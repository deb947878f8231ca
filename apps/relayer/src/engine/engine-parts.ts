import type { Config } from '../config/types.ts'
import type { Controls } from '../core/controls.ts'
import type { Events } from '../core/events.ts'
import type { Network } from '../core/network.ts'
import type { Protocols } from '../core/protocol.ts'
import type { Transitions } from '../core/transitions.ts'
import type { Store } from '../store/store.ts'
import type { Logger } from '../support/log.ts'
import type { Loops } from '../support/loops.ts'

/** All that one running relayer is made of. Each part of the engine picks the few of these that it uses. */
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
}
