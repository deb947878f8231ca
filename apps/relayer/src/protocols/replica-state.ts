import type { Limiter } from '../store/replicas/limiter.ts'
import type { Memos } from '../store/replicas/memos.ts'

/** What a protocol shares with the other replicas. */
export interface Shared {
  limiter: Pick<Limiter, 'turn' | 'pause' | 'reserve'>
  memos: Pick<Memos, 'get' | 'set'>
}
