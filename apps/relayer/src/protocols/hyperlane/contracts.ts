import type { Hex } from '@ferry/codec'
import type { Answer, BuildRequest, ReaderRequest } from '@ferry/ism'
import type { Frontier } from '@ferry/merkle'
import type { BlockRef } from '../../core/block.ts'
import type { Diagnosis } from '../../core/diagnosis.ts'
import type { PaymasterReader } from '../../core/income/paymaster.ts'
import type { Preparation, PrepareMode } from '../../core/protocol.ts'
import type { Call, Envelope, MessageRecord, Obstacle, Signal, Wait } from '../../core/record.ts'
import type { OriginReader } from './ports.ts'
import type { RouterReader } from './routes/router-reader.ts'

export interface OutgoingMessage {
  destination: number
  /** 32 bytes. */
  recipient: Hex
  body: Hex
  /** The destination gas to pay for, in the place of the paymaster's default. */
  gas: bigint | undefined
}

/** Where gas can be paid for only once the message's id is known, `payment` gives that second call. `fee` covers both. */
export type DispatchQuote =
  | { ok: true; fee: bigint; token?: FeeToken; call: Call; payment?: (id: Hex) => Promise<Call> }
  | { ok: false; problem: string }

/** What a mailbox takes its fee in, where that is not the token that pays for gas. */
export interface FeeToken {
  decimals: number
  symbol: string
  unit: string
}

/** So many of the origin's smallest unit are worth so many of the destination's. */
export interface ExchangeRate {
  origin: bigint
  destination: bigint
  /** What the oracle that gave the rate says a unit of gas costs, in the destination's smallest unit. */
  gasPrice?: bigint
}

/** What the destination says of a message's recipient. */
export interface Recipient {
  /** Set while there is no contract or program at its address. */
  missing: Wait | undefined
  /** The ISM that the mailbox would ask, or why it cannot tell. */
  ism: { address: Hex } | { wait: Wait }
  /** What wakes a message when the recipient names another ISM. */
  ismChanges(): Signal[]
}

/** For a contract that the config does not name. The official CLI leaves some out, so there may be none to name. */
export const fixForAbsent = (chain: string, key: string): string =>
  `Ferry runs without it. If one is ever deployed, set chains.${chain}.${key}.`

/** A validator's word on where its checkpoints are. */
export interface SignedAnnouncement {
  /** 20 bytes, on every kind of chain. */
  validator: Hex
  location: string
  signature: Hex
}

export interface IndexOptions {
  payments: boolean
  /** Nothing but the tree's leaves is needed. A kind may still read the rest. */
  onlyLeaves?: boolean
  onAnnouncement(): void
}

/** How ISM builders read a destination: with EVM calls, or through a reader of its own. */
export type IsmAccess = Pick<BuildRequest, 'destination'> | Pick<ReaderRequest, 'destination' | 'isms'>

/** Hyperlane's contracts on one chain. Each kind of chain implements this, and the rest of the protocol is shared. */
export interface HyperlaneContracts {
  /** Set where the chain has no paymaster, so that no message from it can ever be paid for. */
  readonly lacksPaymaster?: boolean
  /** Left out by a kind of chain that has none. */
  readonly paymasters?: PaymasterReader
  readonly routers: RouterReader

  /** What is wrong with the mailbox, a line each. Any problem keeps the chain from joining. */
  verify(): Promise<string[]>
  /** For `ferry doctor`: the contracts beside the mailbox. */
  diagnose(): Promise<Diagnosis[]>

  /** Tells the chain's driver to index dispatches, leaves, deliveries and, if asked, payments. */
  index(options: IndexOptions): void
  /** The merkle tree as of a block; `undefined` when the chain has none. */
  frontier(block: BlockRef): Promise<Frontier | undefined>
  /** What a validator has announced, oldest first. */
  storageLocations(validator: Hex): Promise<Answer<readonly string[]>>
  announceCall(announcement: SignedAnnouncement, from: Hex): Promise<Call>
  /** How ISM builders read this chain as an origin. */
  originReader(): OriginReader
  /** From the first paymaster that has an oracle for that destination, if any has. */
  exchangeRate(destination: number): Promise<ExchangeRate | undefined>
  quoteDispatch(draft: OutgoingMessage, from: Hex | undefined): Promise<DispatchQuote>

  /** Why no message to this recipient can ever be delivered here, if none can. */
  refuseRecipient(recipient: Hex): Obstacle | undefined
  recipient(recipient: Hex, mode: PrepareMode): Promise<Recipient>
  defaultIsm(): Promise<Hex>
  delivered(id: Hex, block: BlockRef): Promise<boolean>
  /** For one build of one message's metadata. */
  ismAccess(message: Hex, mode: PrepareMode): IsmAccess
  /** Like `ismAccess`, and starts at once the reads that the recipient's last builds made, if that saves calls. */
  readAhead?(message: Envelope): IsmAccess | undefined
  /** The call that delivers a message. `from` is set when its ISM takes only that sender. */
  processCall(
    message: Envelope,
    metadata: Hex,
    from: Hex | undefined,
    mode: PrepareMode,
  ): Promise<Preparation>
  /** Less than any delivery would cost now, in the chain's smallest unit. It takes no simulation. */
  leastCost(): Promise<bigint>
  /** The part of a call's gas that senders pay for, where an estimate holds more than that. */
  payableGas(call: Call): Promise<number | undefined>
  explainRevert(record: MessageRecord, data: Hex): Wait
  /** Only where the contracts have errors that the chain's own `describeRevert` cannot name. */
  revertText?(data: Hex): string
}
