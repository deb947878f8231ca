import type { Devnet, Fault, Origin, RpcCall, SentMessage, Settings } from '@ferry/devnet'
import type { Hex } from 'viem'

/** What a file in `kinds/` exports as `start`. Each test gets a new chain, which it may stop or reorg. */
export type StartChain = (devnet: Devnet, identity: { name: string; domainId: number }) => Promise<TestChain>

export interface Account {
  /** In hex, as a message names it. */
  address: Hex
  /** In the chain's own form. */
  shown: string
}

export interface Key extends Account {
  /** The value of `chains.NAME.signer`. */
  signer: Settings
}

/** A `costly` delivery costs over three times `deliveryCost`. */
export type Behaviour = 'accepts' | 'reverts' | 'costly'

export interface Recipient extends Account {
  /** Takes effect before the next transaction. */
  behave(behaviour: Behaviour): Promise<void>
}

export interface Dispatched extends SentMessage {
  /** Its transaction's id and its sender, in the chain's own form. */
  transaction: string
  sender: string
}

export interface PaidTransaction {
  /** In the chain's own form. */
  id: string
  /** The ids of the messages that it tried to deliver, and of those that it did. */
  carried: Hex[]
  delivered: Hex[]
}

export interface Broadcast {
  /** In the chain's own form. A node that takes the transaction answers with it. */
  id: string
  /** The signed transaction, as the call gives it. */
  raw: string
  carried: Hex[]
  /** `shown` of the key that pays. */
  payer: string
}

/** Ways in which a node misreports what a transaction cost or what became of it. A kind may add more. */
export type Misreports = Record<
  'a missing cost' | 'a wrong cost' | 'a missing status' | 'a wrong status' | 'a forgotten transaction',
  Fault
>

/** A chain with Hyperlane's contracts, whose default ISM is the devnet's multisig for messages from alpha. */
export interface TestChain {
  readonly url: string
  /** What the devnet's validators follow. */
  readonly origin: Origin
  /** Its entry in the agent config. */
  readonly entry: Settings
  /** Settings under which a delivery costs about `deliveryCost`, and one that fails at least a fifth of that. */
  readonly steadyPrices: Settings
  readonly deliveryCost: bigint
  /** Settings that `holdFinality` needs. */
  readonly lateFinality: Settings

  /** With no funds. */
  newKey(): Promise<Key>
  balance(key: Key): Promise<bigint>
  setBalance(key: Key, amount: bigint): Promise<void>
  /** Every transaction on the current fork that the key paid for, oldest first. */
  paidBy(key: Key): Promise<PaidTransaction[]>
  /** How many of its transactions the node still holds, in no block. */
  unmined(key: Key): Promise<number>

  /** A `trusting` one has an ISM that accepts everything, which makes a flood cheap to prepare. */
  newRecipient(options?: { trusting?: boolean }): Promise<Recipient>
  /** Every id that the mailbox has processed, oldest first. */
  deliveredIds(): Promise<Hex[]>
  /** Sends a message to alpha in a transaction of its own, and pays for `gas` where the chain has a paymaster. */
  dispatch(recipient: { address: Hex }, gas: bigint): Promise<Dispatched>
  readonly hasPaymaster: boolean

  /** Until `resumeBlocks`, transactions are taken and none is confirmed, replaced by age or expired. */
  stopBlocks(): Promise<void>
  /** From then on blocks come by the clock, also with no transaction. */
  resumeBlocks(): Promise<void>
  /** Makes so many blocks that a relayer cannot go on waiting for news of what it sent before. */
  age(): Promise<void>
  /** Transactions are confirmed, and none becomes final. The function that it gives undoes them all. */
  holdFinality(): Promise<() => Promise<void>>
  /** Ends that hold, and makes all that is in a block final. */
  finalize(): Promise<void>

  /** `undefined` for a call that sends no transaction. */
  broadcastOf(call: RpcCall): Promise<Broadcast | undefined>
  /** The ids of the messages whose delivery the call tries out. */
  simulatedBy(call: RpcCall): Hex[]
  /** Whether the call has the node run code with this account among its inputs. */
  runs(call: RpcCall, account: Account): boolean
  readsEvents(call: RpcCall): boolean
  /** Leaves the events of some transactions out of every answer, with no error. */
  omitEvents(isOmitted: (transaction: string) => boolean): Fault
  readonly repeatEvents: Fault

  stop(): Promise<void>
}
