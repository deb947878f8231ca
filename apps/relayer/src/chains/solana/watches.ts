import { createHash } from 'node:crypto'
import type { Hex } from '@ferry/codec'
import type { Address } from '@solana/kit'
import type { ChainWatch } from '../../core/chain-driver.ts'
import type { Signal, Watch } from '../../core/record.ts'
import { watchSignal } from '../../core/signal-keys.ts'
import type { SolanaChain } from './chain.ts'
import { toAddress, toHex } from './ids.ts'
import type { Account } from './replies.ts'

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

function levelOf(watch: ChainWatch, account: Account | undefined): number | undefined {
  if (watch.kind === 'balance') return Number(account?.lamports ?? 0n)
  if (watch.kind === 'code') return account?.executable ? 0 : undefined
  return digestOf(account, watch.data) === watch.seen ? undefined : 0
}

/** The accounts of all the watches travel in one request. */
export function levels(chain: SolanaChain, watches: readonly ChainWatch[]): Promise<number | undefined>[] {
  return watches.map(async (watch) =>
    levelOf(watch, await chain.account(toAddress(watch.kind === 'read' ? watch.to : watch.address))),
  )
}
