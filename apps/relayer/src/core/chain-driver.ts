import type { Hex } from '@ferry/codec'
import type { ChainConfig, Environment } from '../config/types.ts'
import type { Head } from './block.ts'
import type { ChainHistory } from './chain-history.ts'
import type { ChainIds } from './chain-ids.ts'
import type { Diagnosis } from './diagnosis.ts'
import type { EventSource } from './indexing/event-source.ts'
import type { Watch } from './record.ts'
import type { ChainBudget } from './request-budget.ts'
import type { TxAdapter } from './sending/tx-adapter.ts'

/** What a driver has seen of its chain lately. */
export interface ChainActivity {
  head?: number
  finalHeight?: number
  /** How long ago the RPC last gave those two. */
  headAgeMs?: number
  /** That of the newest block, on a chain that has one. Unset while no block has been read for two minutes. */
  baseFee?: bigint
  /** How long the head has been seen not to move. */
  quietMs: number
  /** `idle` has had no block lately, but makes blocks only on demand. `overdue` makes them by the clock. */
  pace: 'moving' | 'idle' | 'overdue'
}

/** A watch on the chain's own state. */
export type ChainWatch = Exclude<Watch, { kind: 'protocol' }>

/** The checks of `ferry doctor`. */
export interface ChainDoctor {
  /** Tries each endpoint on its own. This needs no `connect`. */
  endpoints(): Promise<Diagnosis[]>
  /** What only this kind of chain needs for indexing. The engine checks the rest. */
  indexing(): Promise<Diagnosis[]>
  signers(): Promise<Diagnosis[]>
}

/**
 * One chain, of any kind, as the engine, the server and the commands know it. It says nothing of logs, nonces or
 * `eth_call`, because not every chain has them. Methods throw an `RpcError` when an RPC request fails.
 */
export interface ChainDriver {
  readonly name: string
  readonly config: ChainConfig
  readonly pollIntervalMs: number
  /** Between two looks at what is in no hurry. Its indexer stores a delivery within three times this. */
  readonly restMs?: number
  readonly ids: ChainIds
  readonly source: EventSource
  readonly tx: TxAdapter
  readonly history: ChainHistory
  readonly doctor: ChainDoctor
  readonly budget: ChainBudget
  /** The accounts that it sends from. Empty until `openSigners` has passed. */
  readonly signers: readonly { address: Hex }[]

  /** Throws a `wrong-chain` error when an endpoint serves another chain. */
  connect(): Promise<void>
  openSigners(env: Environment): Promise<void>
  close(): Promise<void>

  /** The newest block, as asked for at most `maxAgeMs` ago. */
  head(maxAgeMs: number): Promise<Head>
  /** The newest block that counts as final (-1 while there is none), and the head that says so. */
  finality(maxAgeMs: number): Promise<{ height: number; head: Head }>
  activity(): ChainActivity
  balance(account: Hex): Promise<bigint>
  /** The level that each watch has reached, or `undefined` while it has not fired. Each may fail on its own. */
  levels(watches: readonly ChainWatch[]): Promise<number | undefined>[]
}

/**
 * Whether the chain's indexer has seen a delivery that is `ageMs` old, and so would notice a reorg deeper than
 * `reorgPeriod`. Without the record's completion fact, only time says so.
 */
export function hasSettled(
  ageMs: number,
  { pollIntervalMs, restMs = 0 }: Pick<ChainDriver, 'pollIntervalMs' | 'restMs'>,
  isIndexed: boolean,
): boolean {
  return ageMs >= 3 * pollIntervalMs + (isIndexed ? 0 : 3 * restMs)
}
