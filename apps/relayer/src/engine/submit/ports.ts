import type { ChainConfig } from '../../config/types.ts'
import type { ChainDriver } from '../../core/chain-driver.ts'
import type { Events } from '../../core/events.ts'
import type { Change, Envelope, MessageRecord } from '../../core/record.ts'
import type { DeliveryRules, SendGate } from '../../core/sending/send-gate.ts'
import type { MessageStore, SignalStore, TransactionStore } from '../../core/stores.ts'
import type { Transitions } from '../../core/transitions.ts'
import type { Clock } from '../../support/clock.ts'
import type { Logger } from '../../support/log.ts'

export type Destination = Pick<
  ChainDriver,
  | 'name'
  | 'config'
  | 'ids'
  | 'signers'
  | 'pollIntervalMs'
  | 'restMs'
  | 'head'
  | 'finality'
  | 'activity'
  | 'balance'
  | 'tx'
>

/** All that a submitter touches. A relayer gives it Redis, and a command a store in memory. */
export interface SubmitPorts {
  chain: Destination
  limits: ChainConfig['spendLimit']
  clock: Clock
  log: Logger
  events: Events
  transitions: Transitions
  protocols: DeliveryRules
  gate: SendGate
  messages: MessageStore
  signals: Pick<SignalStore, 'release' | 'isAwaited'>
  transactions: TransactionStore
  /** The transition of a message that the operator's filters or controls now rule out. */
  screen(record: MessageRecord): Change | undefined
  /** Whether the origin has lost a message whose delivery a reorg undid. */
  isDispatchGone?(record: MessageRecord): Promise<boolean>
  /** Hears how long a message kept the node busy in vain, so that its sender's next ones can give way to others. */
  onSimulated?(message: Envelope, ms: number): void
  /** A running relayer may use the same keys, so transactions that are not this submitter's are left alone. */
  sharesKeys?: boolean
}
