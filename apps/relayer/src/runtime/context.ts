import type { Network } from '../chain/network.ts'
import type { Config } from '../config/types.ts'
import type { Protocols } from '../protocols/protocol.ts'
import type { Store } from '../store/store.ts'
import type { Transitions } from '../store/transitions.ts'
import type { Logger } from '../support/log.ts'
import type { Loops } from '../support/loops.ts'
import type { Events } from './events.ts'

/** What the stages of one running relayer share. */
export interface Context {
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
}
