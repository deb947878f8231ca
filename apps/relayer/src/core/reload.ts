/** What came of a reload. It names settings, and has none of their values. */
export interface ReloadReport {
  /** False when it was refused, and nothing changed. */
  ok: boolean
  /** Why it was refused. For a config that is not valid, these are the problems of `ferry config check`. */
  problems: string[]
  notices: string[]
  /** Chains, by name. */
  added: string[]
  removed: string[]
  /** The settings that took effect. */
  changed: string[]
  /** The settings that differ from those in force, and take effect only at a start. */
  needsRestart: string[]
  /** The one replica that was asked. */
  replica: string
  /** The other replicas that live. Each needs a reload of its own. */
  otherReplicas: string[]
}

/** Who asked for a reload, as the audit log gives it. */
export interface Requester {
  /** `POST`, `SIGHUP`, or `library`. */
  method: string
  client: string
}

export const RELOAD_PATH = '/v1/reload'
