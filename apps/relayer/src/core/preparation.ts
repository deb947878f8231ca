import type { IsmNode } from '@ferry/ism'
import type { Call, Obstacle, Wait } from './record.ts'

/** `quick` may trust caches, `fresh` follows a failure, and `survey` also asks everything, to explain. */
export type PrepareMode = 'quick' | 'fresh' | 'survey'

/** A preparation that takes more work than this is costly. A mainnet's default ISM takes about a quarter of it. */
export const COSTLY_MS = 16

/** `costMs` is the process's own work, and leaves out waits for the network. */
export type Preparation = { tree?: IsmNode; costMs?: number } & (
  | { status: 'ready'; call: Call }
  /** A survey adds the `call` that only a policy holds back, so that its gas can be estimated. */
  | { status: 'waiting'; wait: Wait; call?: Call }
  | { status: 'skipped'; obstacle: Obstacle }
  | { status: 'done' }
)
