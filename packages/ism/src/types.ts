import type { Address, Hex, Message } from '@ferry/codec'
import type { Validators } from './validators/validators.ts'

/** A revert is an answer. Ports throw only when the chain could not be asked. */
export interface CallResult {
  success: boolean
  data: Hex
}

export interface EventLog {
  address: Address
  topics: readonly Hex[]
  data: Hex
}

export interface ChainReader {
  /** `eth_call` at the head. Calls made in one tick may travel together, so the caller is undefined. */
  read(to: Address, data: Hex): Promise<CallResult>
  /** `eth_call` on its own, from the relayer's address: for calls that write state or burn gas. */
  simulate(to: Address, data: Hex): Promise<CallResult>
  /** The logs of a mined transaction; `undefined` when the chain does not know it. */
  transactionLogs(hash: Hex): Promise<readonly EventLog[] | undefined>
}

export interface OriginPorts extends ChainReader {
  merkleTreeHook: Address
  validators: Validators
  /** Proves a leaf against the tree of leaves 0..checkpointIndex; `undefined` while nodes are missing. */
  proof(leafIndex: number, checkpointIndex: number): Promise<{ siblings: Hex[]; root: Hex } | undefined>
  /** The highest leaf index that has been indexed, or -1. */
  latestLeafIndex(): Promise<number>
  ignoreReorgReports: boolean
}

export interface DestinationPorts extends ChainReader {
  domain: number
  mailbox: Address
  /** The addresses that may send the delivery. Empty when nothing will be sent. */
  relayers: readonly Address[]
  /** EIP-191 signature over a 32-byte hash by the first relayer; `undefined` when there is no key. */
  signHash(hash: Hex): Promise<Hex | undefined>
}

export interface HttpRequest {
  url: string
  /** Sent as a JSON POST when present. */
  json?: unknown
  timeoutMs?: number
  maxBytes?: number
}

export type HttpResult =
  { outcome: 'response'; status: number; body: string } | { outcome: 'refused' | 'failed'; detail: string }

/** Never throws, never follows a redirect, and bounds time and size. */
export type GuardedFetch = (request: HttpRequest) => Promise<HttpResult>

/** One message and everything that may be asked about it. */
export interface BuildRequest {
  message: Message
  messageBytes: Hex
  messageId: Hex
  originTransaction: Hex | undefined
  /** From the origin's `InsertedIntoTree`; `undefined` when the message has no leaf (yet). */
  leafIndex: number | undefined
  origin: OriginPorts
  destination: DestinationPorts
  fetch: GuardedFetch
  /**
   * `quick` stops at the first usable answer and trusts caches.
   * `fresh` follows a failure: it rereads what may have changed and dry-runs aggregation children.
   * `survey` is `fresh`, and also asks every validator and child, to explain a message.
   */
  mode: 'quick' | 'fresh' | 'survey'
}

export interface BuildContext extends BuildRequest {
  /** Builds a child ISM, within the limits on depth and count. */
  build(ism: Address): Promise<BuildResult>
  /** A child's module type, without building it; `undefined` when it reports none. */
  moduleType(ism: Address): Promise<number | undefined>
}

export interface ValidatorReport {
  address: Address
  state: 'signed' | 'behind' | 'unannounced' | 'unreachable' | 'bad-signature' | 'reorg-flag' | 'not-asked'
  latestIndex?: number
  weight?: string
  detail?: string
}

/** The ISM tree as far as it was resolved. Plain JSON. */
export interface IsmNode {
  address: Address
  moduleType: number | undefined
  /** A short name, such as `message-id multisig` or `pausable`. */
  kind: string
  status: 'ready' | 'waiting' | 'impossible' | 'not-asked'
  detail?: string
  /** Signatures, weight or children needed. */
  threshold?: string
  validators?: ValidatorReport[]
  children?: IsmNode[]
}

/** Ends when validators whose weights add up to `weight` have published `index` or later. Plain JSON. */
export interface CheckpointWake {
  on: 'checkpoints'
  index: number
  validators: { address: Address; weight: string }[]
  weight: string
}

/** What would end a wait. Any one of a result's wakes is worth another build. Plain JSON. */
export type Wake =
  | CheckpointWake
  /** The message's leaf is indexed. */
  | { on: 'leaf' }
  /** More of the origin's tree is indexed; with `index`, that leaf or a later one. */
  | { on: 'tree'; index?: number }
  /** This view on the destination stops returning `seen`. */
  | { on: 'read'; to: Address; data: Hex; seen: Hex }
  /** An expected wait with no signal, such as a pending gateway: ask again, and count no failure. */
  | { on: 'poll'; afterMs: number }
  /** A failure with no signal: back off. */
  | { on: 'backoff' }

export interface Obstacle {
  /** Built-in builders use a `ReasonCode`; a plug-in may add its own kebab-case code. */
  reason: string
  /** One sentence on what is wrong. */
  detail: string
  /** One sentence on what would unblock the message. */
  remedy: string
  wakes: Wake[]
}

export type Verdict =
  | {
      status: 'ready'
      metadata: Hex
      /** Set when only a direct transaction from this address passes, as for a trusted relayer. */
      sender?: Address
      /** Roughly what `verify` and the metadata's calldata cost; ranks an aggregation's children. */
      gas?: number
      /** Set when `verify` reads state that only `process` writes, so that a dry run of it says nothing. */
      onlyInProcess?: boolean
      /**
       * Set when a dry run of `verify` failed, though it may yet pass inside `process`. The registry then
       * simulates `process`, and waits with this obstacle if that fails too.
       */
      doubt?: Obstacle
    }
  | ({ status: 'waiting' } & Obstacle)
  /** Cannot pass until the ISM's configuration changes. */
  | ({ status: 'impossible' } & Obstacle)

export type BuildResult = Verdict & { tree: IsmNode }

/** What a builder adds to its node of the tree; the registry fills in the rest. */
export type NodeReport = Partial<Pick<IsmNode, 'kind' | 'threshold' | 'validators' | 'children'>>

export type BuilderVerdict = Verdict & { node?: NodeReport }

export interface MetadataBuilder {
  /** Serves every ISM that reports this module type. */
  moduleType?: number
  /** Serves this one ISM, whatever its type, ahead of any builder by type. */
  address?: Address
  build(ism: Address, context: BuildContext): Promise<BuilderVerdict>
}
