import type { Address, Hex } from '@ferry/codec'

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
  /** The only account whose deliveries it takes, as its chain writes it. */
  trustedRelayer?: string
  children?: IsmNode[]
}

/** Ends when validators whose weights add up to `weight` have published `index` or later. Plain JSON. */
export interface CheckpointWake {
  on: 'checkpoints'
  index: number
  validators: { address: Address; weight: string }[]
  weight: string
}

/** An event that would end a wait. When any of a result's wakes happens, build again. Plain JSON. */
export type Wake =
  | CheckpointWake
  /** The message's leaf is indexed. */
  | { on: 'leaf' }
  /** More of the origin's tree is indexed; with `index`, that leaf or a later one. */
  | { on: 'tree'; index?: number }
  /** This view on the destination stops returning `seen`. */
  | { on: 'read'; to: Address; data: Hex; seen: Hex }
  /** An expected wait that no event ends, such as a pending gateway. It counts as no failure. */
  | { on: 'poll'; afterMs: number }
  /** A failure that no event ends: retry with backoff. */
  | { on: 'backoff' }

/** Why no metadata can be built now. */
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
export type NodeReport = Partial<
  Pick<IsmNode, 'kind' | 'threshold' | 'validators' | 'trustedRelayer' | 'children'>
>

export type BuilderVerdict = Verdict & { node?: NodeReport }
