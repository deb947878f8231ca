import type { Address, Hex, Message } from '@ferry/codec'
import type { Validators } from '../validators/validators.ts'
import type { ChainReader } from './chain.ts'
import type { GuardedFetch } from './http.ts'
import type { BuildMode } from './mode.ts'
import type { IsmId, IsmReader } from './readers.ts'
import type { BuilderVerdict, BuildResult } from './results.ts'

/** An origin that is not an EVM chain takes its `ChainReader` methods from `NO_EVM_CALLS`. */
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

/** The part of a request that is the same for every kind of destination. */
export interface MessageRequest {
  message: Message
  messageBytes: Hex
  messageId: Hex
  originTransaction: Hex | undefined
  /** From the origin's `InsertedIntoTree`; `undefined` when the message has no leaf (yet). */
  leafIndex: number | undefined
  origin: OriginPorts
  fetch: GuardedFetch
  mode: BuildMode
  /** How long ago the message was first seen. Polls slow down with it. Absent means just now. */
  ageMs?: number
}

/** A request for an EVM destination. Its ISMs are read with `read` and `simulate`. */
export interface BuildRequest extends MessageRequest {
  destination: DestinationPorts
}

/** A request for any kind of destination. It brings its own way to read the ISMs. */
export interface ReaderRequest extends MessageRequest {
  destination: { domain: number }
  isms: IsmReader
}

/** How a builder reaches the ISMs below its own. */
export interface ChildIsms {
  /** Builds a child ISM, within the limits on depth and count. */
  build(ism: IsmId): Promise<BuildResult>
  /** A child's module type, without building it; `undefined` when it reports none. */
  moduleType(ism: IsmId): Promise<number | undefined>
}

export interface BuildContext extends BuildRequest, ChildIsms {}

export interface ReaderContext extends ReaderRequest, ChildIsms {
  /** Counts validators against the tree's limit; `false` when they do not fit. */
  admitValidators(count: number): boolean
}

/** A builder that makes EVM calls of its own, and so serves EVM destinations only. Plug-ins are these. */
export interface MetadataBuilder {
  /** Serves every ISM that reports this module type. */
  moduleType?: number
  /** Serves this one ISM, whatever its type, ahead of any builder by type. */
  address?: Address
  build(ism: Address, context: BuildContext): Promise<BuilderVerdict>
}

/** A builder that knows its ISM only through `context.isms`, and so serves every kind of destination. */
export interface ReaderBuilder {
  moduleType: number
  build(ism: IsmId, context: ReaderContext): Promise<BuilderVerdict>
}
