import type { IsmNode } from '@ferry/ism'
import type { Hex } from 'viem'
import type { RoutePath } from '../config/network/known-routes.ts'
import type { ChainDriver } from './chain-driver.ts'
import type { Diagnosis } from './diagnosis.ts'
import type { Paymasters } from './income/paymaster.ts'
import type { Call, Completion, MessageRecord, Obstacle, Wait } from './record.ts'
import type { DeliveryRule } from './sending/send-gate.ts'

/** `quick` may trust caches, `fresh` follows a failure, and `survey` also asks everything, to explain. */
export type PrepareMode = 'quick' | 'fresh' | 'survey'

/** A preparation that takes more work than this is costly. A mainnet's default ISM takes about a quarter of it. */
export const COSTLY_MS = 16

/** `costMs` is the process's own work, and leaves out waits for the network. */
export type Preparation = { tree?: IsmNode; costMs?: number } & (
  | { status: 'ready'; call: Call }
  /** A survey adds the `call` that only a policy holds back, so that its gas can be estimated. */
  | { status: 'waiting'; wait: Wait; call?: Call }
  | { status: 'skipped'; obstacle: Obstacle }
  /** A survey adds what it would give, payments aside, had nobody delivered it. */
  | { status: 'done'; ifUndelivered?: Preparation }
)

/** A delivery that the destination logs under an id of its own, which `Protocol.receiptId` gives. Never stored. */
export const RECEIPT_FACT = 'receipt'

export interface Receipt extends Completion {
  protocol: string
  /** Unset for a chain that is not in the config. */
  originDomain: number | undefined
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

/**
 * All that the engine knows of a messaging protocol. When it is built, a protocol tells each chain's driver what to
 * index. Methods throw only when an RPC request fails.
 */
export interface Protocol extends DeliveryRule {
  readonly name: string
  /** Set when deliveries are logged as a `RECEIPT_FACT`: the id that this message has there, if it can be learnt. */
  receiptId?(record: MessageRecord): Promise<Hex | undefined>
  /** A sentence on why `isDone` cannot tell. */
  whyUnknown?(record: MessageRecord): Promise<string | undefined>
  /** What is wrong with this chain's contracts, a line each. Any problem keeps the chain from joining. */
  verify(chain: ChainDriver): Promise<string[]>

  prepare(record: MessageRecord, mode: PrepareMode): Promise<Preparation>

  /** Whether `gas` and `cost`, the estimate of its call alone, may be spent on it. More gas must never be more acceptable. */
  judgeGas(record: MessageRecord, gas: number, cost?: bigint): Promise<Wait | undefined>

  /** Revert data as one line, with the protocol's custom errors. Without it, only strings and panics are decoded. */
  revertText?(data: Hex, destination: number): string | undefined
  /** The level that a `protocol` watch on this chain has reached. Polled several times a second. */
  level?(domain: number, query: unknown): Promise<number>
  /** `gas` is the estimate of its call, when there is one. Its destination may be a chain that is not relayed. */
  describe?(record: MessageRecord, gas: number | undefined): Promise<Description>
  /** For `ferry doctor`: what would keep messages to this chain from being delivered. Other chains may be down. */
  diagnose?(destination: ChainDriver): Promise<Diagnosis[]>
  /** What would keep a warp route's transfers from arriving, in one direction. Both chains have joined. */
  diagnoseLeg?(path: RoutePath): Promise<Diagnosis[]>
  /** What was paid on the origin for its delivery. Unset in a protocol that pays no relayer. */
  paid?(record: MessageRecord): { gas: bigint; wei: bigint }
  /** `undefined` for a chain that has none. */
  paymasters?(chain: ChainDriver): Paymasters | undefined
  close(): Promise<void>
}

/** The protocols that are switched on. */
export class Protocols {
  /** A reload replaces them. */
  all: readonly Protocol[]

  constructor(all: readonly Protocol[]) {
    this.all = all
  }

  named(name: string): Protocol | undefined {
    return this.all.find((protocol) => protocol.name === name)
  }

  paymasters(chain: ChainDriver): Paymasters | undefined {
    return this.all.map((protocol) => protocol.paymasters?.(chain)).find(Boolean)
  }

  of({ message }: Pick<MessageRecord, 'message'>): Protocol {
    const protocol = this.named(message.protocol)
    if (!protocol) throw new Error(`the ${message.protocol} protocol is not configured`)
    return protocol
  }
}
