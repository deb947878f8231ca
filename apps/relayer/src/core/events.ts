import { EventEmitter } from 'node:events'
import type { IsmNode } from '@ferry/ism'
import type { Address } from 'viem'
import type { IndexedEvent } from './indexing/indexed-event.ts'
import type { Preparation } from './protocol.ts'
import type { MessageRecord } from './record.ts'
import type { Throttling } from './request-budget.ts'
import type { LeaseRole } from './stores.ts'

export type TransactionEvent =
  'sent' | 'resent' | 'repriced' | 'rebuilt' | 'no-op' | 'mined' | 'reverted' | 'displaced' | 'final'

export type NoticeOutcome = 'sent' | 'failed' | 'dropped'

/** What this process has done, for metrics. Chains go by name. */
export class Events extends EventEmitter<{
  rpc: [
    chain: string,
    host: string,
    method: string,
    success: boolean,
    seconds: number,
    throttling: Throttling,
  ]
  indexed: [chain: string, events: readonly IndexedEvent[]]
  /** A reorg undid something that Ferry had stored: indexed logs, or a delivery. */
  reorg: [chain: string, side: 'origin' | 'destination']
  /** A sequence has a hole, so logs were missing. */
  gap: [chain: string, sequence: string]
  /** Whether what is indexed contradicts the contracts' own counts or root. */
  diverged: [chain: string, diverged: boolean]
  prepared: [record: MessageRecord, preparation: Preparation, seconds: number]
  ismBuilt: [record: MessageRecord, tree: IsmNode, isDefault: boolean, seconds: number]
  /** `cost` is in wei, and comes with `mined` and `reverted`. `signer` comes with `displaced`. */
  transaction: [chain: string, event: TransactionEvent, cost?: bigint, signer?: Address]
  /** The parts have a new config, network and protocols. */
  reloaded: [removedChains: readonly string[]]
  notices: [webhook: string, outcome: NoticeOutcome, count: number]
  lease: [chain: string, role: LeaseRole, held: boolean]
  validatorIndex: [origin: string, validator: Address, index: number]
  /** A message needs a validator that announces only `file://` locations, and those are not read. */
  validatorOnDisk: [origin: string, validator: Address]
  validatorReorgFlag: [origin: string, validator: Address, flagged: boolean]
}> {}
