// What a program that starts a relayer sees of it. The declarations need no types but the language's own.
import type { ReloadReport } from '../../core/reload.ts'
import type { Explanation, MessageSummary } from '../../engine/explain/explanation.ts'
import type { RelayerConfig } from './config.ts'

export interface StartOptions {
  /**
   * The variables that signers, validators' storage and proxies read, such as `AWS_ACCESS_KEY_ID` or `HTTPS_PROXY`.
   * Default: none. No setting comes from here.
   */
  env?: Readonly<Record<string, string | undefined>> | undefined
  /** How long the start may take, as when `redisUrl` does not answer. Default: 30,000. */
  timeoutMs?: number | undefined
}

export interface WaitOptions {
  /** Default: 30,000. */
  timeoutMs?: number | undefined
}

/** Each event, and what its listeners get. */
export interface RelayerEvents {
  /** A message's state or reason has changed. */
  change: MessageSummary
  /** A message cannot go on yet, for its `reason`. */
  waiting: MessageSummary
  /** A message is in a block of its destination, whoever sent it. */
  delivered: MessageSummary
  /** A filter or an origin reorg rules a message out. */
  skipped: MessageSummary
  /** A message is out of retries, or an operator has parked it. */
  parked: MessageSummary
  /** A reorg or a revert has undone blocks that the relayer had read. */
  reorg: { chain: string }
  /** The relayer could not go on, and has stopped. Nothing is thrown if this has no listener. */
  error: Error
}

export type RelayerListener<Name extends keyof RelayerEvents> = (event: RelayerEvents[Name]) => void

export interface Relayer {
  /** Serves the console, the admin API and the metrics, such as `http://127.0.0.1:40123`. */
  readonly url: string
  /** What `ferry config check` would note of the config, such as a key that is unknown. */
  readonly notices: readonly string[]
  /**
   * Resolves once the destination has the message. Rejects with a `DeliveryError` when the time is up, and sooner
   * for a message that is skipped or parked.
   */
  waitForDelivery(id: string, options?: WaitOptions): Promise<MessageSummary>
  /** How a message stands, and what would unblock it. Rejects if no relayed chain has sent it. */
  explain(id: string): Promise<Explanation>
  /**
   * Puts another whole config in force, and pauses only the chains whose settings differ. It rejects with a
   * `StartError` for one that cannot be used, and then nothing has changed.
   */
  reload(config: RelayerConfig): Promise<ReloadReport>
  on<Name extends keyof RelayerEvents>(name: Name, listener: RelayerListener<Name>): this
  once<Name extends keyof RelayerEvents>(name: Name, listener: RelayerListener<Name>): this
  off<Name extends keyof RelayerEvents>(name: Name, listener: RelayerListener<Name>): this
  /** Finishes what is under way, and leaves nothing running. Calls that are still open reject. */
  stop(): Promise<void>
}

/** A message was not delivered. The error's text is what `ferry explain` prints of it. */
export class DeliveryError extends Error {
  override readonly name = 'DeliveryError'
  /** Absent if the message was not found. */
  readonly explanation: Explanation | undefined

  constructor(message: string, explanation: Explanation | undefined) {
    super(message)
    this.explanation = explanation
  }
}
