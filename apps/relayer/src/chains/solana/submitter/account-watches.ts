import { createHash } from 'node:crypto'
import type { Hex } from '@ferry/codec'
import type { Address } from '@solana/kit'
import type { Signal, Watch } from '../../../core/record.ts'
import { watchSignal } from '../../../core/signal-keys.ts'
import type { SignalStore } from '../../../core/stores.ts'
import type { SolanaChain } from '../chain.ts'
import { ACCOUNTS_PER_REQUEST } from '../grouped-accounts.ts'
import { toAddress, toHex } from '../ids.ts'
import type { Account } from '../replies.ts'

const IDLE_MS = 1_000
const POLLS_APART = 2

export type DataWatch = Extract<Watch, { kind: 'read' }>

/** `span` is empty for all the data, or holds a start and an end of two bytes each. */
function digestOf(account: Account | undefined, span: Hex): Hex {
  const [start, end] =
    span
      .slice(2)
      .match(/.{4}/g)
      ?.map((digits) => Number.parseInt(digits, 16)) ?? []
  const data = account?.data.subarray(start, end) ?? ''
  return `0x${createHash('sha256').update(data).digest('hex').slice(0, 32)}`
}

/** Fires when the account's data, or the bytes of it in `range`, are no longer what they are in `account`. */
export function dataWatch(
  address: Address,
  account: Account | undefined,
  range: readonly number[] = [],
): DataWatch {
  const span: Hex = `0x${range.map((offset) => offset.toString(16).padStart(4, '0')).join('')}`
  return { kind: 'read', to: toHex(address), data: span, seen: digestOf(account, span) }
}

export const balanceSignal = (domain: number, address: Address, lamports: bigint): Signal =>
  watchSignal(domain, { kind: 'balance', address: toHex(address) }, Number(lamports))

/** The level that a watch has reached; `undefined` while it has not fired. */
export function levelOf(watch: Watch, account: Account | undefined): number | undefined {
  if (watch.kind === 'balance') return Number(account?.lamports ?? 0n)
  if (watch.kind === 'code') return account?.executable ? 0 : undefined
  return watch.kind === 'read' && digestOf(account, watch.data) !== watch.seen ? 0 : undefined
}

/** Looks at the accounts that messages to this chain wait on, in one request for all of them. */
export class AccountWatches {
  readonly #chain: SolanaChain
  readonly #signals: SignalStore
  #offset = 0

  constructor(chain: SolanaChain, signals: SignalStore) {
    this.#chain = chain
    this.#signals = signals
  }

  /** Returns how long to pause. */
  async step(): Promise<number> {
    const chain = this.#chain
    const { total, watches } = await this.#signals.watches(
      chain.config.domainId,
      'chain',
      this.#offset,
      ACCOUNTS_PER_REQUEST,
    )
    this.#offset = this.#offset + ACCOUNTS_PER_REQUEST < total ? this.#offset + ACCOUNTS_PER_REQUEST : 0
    const reached = await Promise.all(
      watches.map(async ({ key, target }) => {
        if (target.kind === 'protocol') return []
        const address = toAddress(target.kind === 'read' ? target.to : target.address)
        const level = levelOf(target, await chain.account(address))
        return level === undefined ? [] : [{ key, level }]
      }),
    )
    await this.#signals.release(reached.flat())
    return watches.length === 0 ? IDLE_MS : POLLS_APART * chain.pollIntervalMs
  }
}
