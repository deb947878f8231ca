import type { Network } from './network.ts'
import type { Random } from './random.ts'

export interface ScenarioContext {
  network: Network
  random: Random
  /** Waits for as long as the fault should last. */
  hold(): Promise<void>
}

/** Causes one fault, and ends it before it returns. */
export type Scenario = (context: ScenarioContext) => Promise<void>
