import type { IsmNode } from '@ferry/ism'
import type { Frontier } from '@ferry/merkle'
import type { Hex } from 'viem'
import type { Chain } from '../chains/evm/chain.ts'
import type { LogFilter } from '../chains/evm/log-ranges.ts'
import type { BlockRef, Log } from '../chains/evm/types.ts'
import type { Call, Envelope, MessageRecord, Obstacle, Wait } from './record.ts'

/** The sequence whose entries are the leaves of the chain's merkle tree: each leaf is the finding's id. */
export const TREE_SEQUENCE = 'leaf'

/** A place in a numbering with no holes, which lets the indexer notice a missing log. */
export interface Position {
  sequence: string
  index: number
}

/** What one log says. A fact named `COMPLETION_FACT` says that anyone has delivered the message. */
export type Finding = { position?: Position } & (
  | { kind: 'message'; message: Envelope }
  | { kind: 'fact'; id: Hex; name: string; value: unknown }
)

/** The contracts' own account of how much has happened. */
export interface Census {
  /** How long each sequence is. */
  counts: Record<string, number>
  frontier?: Frontier
}

/** Narrows a query to logs whose first indexed argument is one of `subjects`. */
export type SubjectFilter = LogFilter & { subjects: Hex[] }

/** How commands that have no index find messages by id. */
export interface Lookup {
  /** Logs that share a block with the messages' own. */
  sent: SubjectFilter
  /** Logs that `read` turns into facts about them, on the origin or on the destination. */
  facts: SubjectFilter
}

export interface LogSource {
  filter: LogFilter
  /** Logs that are in no sequence. They are read a second time, as nothing else would show that one is missing. */
  unsequenced: LogFilter
  /** Gets every log of the chain's query, other protocols' too. It must not throw on any content. */
  read(log: Log): Finding | Finding[] | undefined
  census?(block: number): Promise<Census>
  /** For logs that index the id. Without it, all of `filter` is read, and the origin's later facts are not sought. */
  lookup?(ids: Hex[]): Lookup
}

/** `quick` may trust caches, `fresh` follows a failure, and `survey` also asks everything, to explain. */
export type PrepareMode = 'quick' | 'fresh' | 'survey'

export type Preparation = { tree?: IsmNode } & (
  | { status: 'ready'; call: Call }
  /** A survey adds the `call` that only a policy holds back, so that its gas can be estimated. */
  | { status: 'waiting'; wait: Wait; call?: Call }
  | { status: 'skipped'; obstacle: Obstacle }
  | { status: 'done' }
)

/** `advanced` means that the call was one step of several, so the message is prepared again. */
export type CallOutcome = 'delivered' | 'advanced' | 'failed'

/** One finding of `ferry doctor`, or about one message's pathway. */
export interface Diagnosis {
  status: 'ok' | 'warning' | 'problem'
  /** A short kebab-case code. */
  check: string
  detail: string
  fix?: string
}

/** What a protocol adds to an explanation. Plain JSON; amounts are decimal strings. */
export interface Description {
  /** The body's fields, when its format is recognised. */
  decoded?: { format: string; fields: Record<string, unknown> }
  /** What was paid on the origin for its delivery. Unset in a protocol that pays no relayer. */
  payment?: {
    policy: string
    count: number
    gas: string
    wei: string
    gasRequired?: string
    weiRequired?: string
  }
  diagnoses?: Diagnosis[]
}

/** All that the engine knows of a messaging protocol. Methods throw only when a chain cannot be asked. */
export interface Protocol {
  readonly name: string
  /** Set when no log gives a `COMPLETION_FACT`, so that commands with no index do not search for one. */
  readonly deliversUnlogged?: boolean
  /** What is wrong with this chain's contracts, a line each. Any problem keeps the chain from joining. */
  verify(chain: Chain): Promise<string[]>
  /** `undefined` when the protocol is not on this chain. */
  source(chain: Chain): LogSource | undefined
  prepare(record: MessageRecord, mode: PrepareMode): Promise<Preparation>
  isDone(record: MessageRecord, block: BlockRef): Promise<boolean>
  /** Whether `gas`, the estimate of its call alone, may be spent on it. More gas must never be more acceptable. */
  judgeGas(record: MessageRecord, gas: number): Promise<Wait | undefined>
  /** Why its call reverts with `data` when it is sent alone. */
  explainRevert(record: MessageRecord, data: Hex): Wait
  /** What a successful transaction with these logs did for the message. */
  outcome(record: MessageRecord, logs: readonly Log[]): CallOutcome
  /** Revert data as one line, with the protocol's custom errors. Without it, only strings and panics are decoded. */
  revertText?(data: Hex): string
  /** The level that a `protocol` watch on this chain has reached. Polled several times a second. */
  level?(domain: number, query: unknown): Promise<number>
  /** `gas` is the estimate of its call, when there is one. Its destination may be a chain that is not relayed. */
  describe?(record: MessageRecord, gas: number | undefined): Promise<Description>
  /** For `ferry doctor`: what would keep messages to this chain from being delivered. Other chains may be down. */
  diagnose?(destination: Chain): Promise<Diagnosis[]>
  close(): Promise<void>
}

/** The protocols that are switched on. */
export class Protocols {
  readonly all: readonly Protocol[]

  constructor(all: readonly Protocol[]) {
    this.all = all
  }

  named(name: string): Protocol | undefined {
    return this.all.find((protocol) => protocol.name === name)
  }

  of({ message }: Pick<MessageRecord, 'message'>): Protocol {
    const protocol = this.named(message.protocol)
    if (!protocol) throw new Error(`the ${message.protocol} protocol is not configured`)
    return protocol
  }

  sources(chain: Chain): LogSource[] {
    return this.all.flatMap((protocol) => protocol.source(chain) ?? [])
  }
}
