// What the program's thread and the relayer's say to each other.
import type { Setting } from '../../config/sources/setting.ts'
import type { ReloadReport } from '../../core/reload.ts'
import type { Explanation, MessageSummary } from '../../engine/explain/explanation.ts'
import type { RelayerEvents } from './api.ts'

/** The thread's `workerData`. */
export interface Launch {
  role: 'library'
  settings: Setting
  timeoutMs: number
}

export type Call =
  | { method: 'explain'; id: string }
  | { method: 'wait'; id: string; timeoutMs: number }
  | { method: 'reload'; settings: Setting }

export type Result = MessageSummary | ReloadReport

export type Request = { type: 'call'; serial: number; call: Call } | { type: 'stop' }

/** An error loses its class and its fields between threads. */
export type Failure =
  | { kind: 'start'; problems: readonly string[] }
  | { kind: 'delivery'; message: string; explanation: Explanation | undefined }
  | { kind: 'other'; error: unknown }

export type Notice =
  | { type: 'started'; url: string; notices: string[] }
  | { type: 'event'; name: keyof RelayerEvents; event: RelayerEvents[keyof RelayerEvents] }
  | { type: 'result'; serial: number; value: Result }
  | { type: 'refusal'; serial: number; failure: Failure }
  /** All is closed, and the thread can be ended. `failure` says why, unless it was asked to stop. */
  | { type: 'ended'; failure?: Failure }
