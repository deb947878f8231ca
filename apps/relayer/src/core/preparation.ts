import type { IsmNode } from '@ferry/ism'
import type { Call, Obstacle, Wait } from './record.ts'

/** `quick` may trust caches, `fresh` follows a failure, and `survey` also asks everything, to explain. */
export type PrepareMode = 'quick' | 'fresh' | 'survey'

export type Preparation = { tree?: IsmNode } & (
  | { status: 'ready'; call: Call }
  /** A survey adds the `call` that only a policy holds back, so that its gas can be estimated. */
  | { status: 'waiting'; wait: Wait; call?: Call }
  | { status: 'skipped'; obstacle: Obstacle }
  | { status: 'done' }
)
