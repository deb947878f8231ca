import { AbiReader, DecodeError } from '@ferry/codec'
import type { Address, Hex } from 'viem'
import type { EvmChain } from '../chains/evm/chain.ts'
import type { BlockRef } from '../core/block.ts'
import type { Signal } from '../core/record.ts'
import { RpcError } from '../core/rpc-error.ts'
import { watchSignal } from '../core/signal-keys.ts'

export interface ViewResult<T> {
  /** `undefined` after a revert, or an answer of another shape. */
  value: T | undefined
  /** Wakes a message when the answer is no longer this one. */
  changed: Signal
}

export type Decoder<T> = (abi: AbiReader) => T

export const asWord: Decoder<Hex> = (abi) => abi.word('value')
export const asUint: Decoder<bigint> = (abi) => abi.bigUint('value')
export const asAddress: Decoder<Address> = (abi) => abi.address('value')
export const asBool: Decoder<boolean> = (abi) => abi.uint('value', 1) === 1

/** `undefined` for bytes that are not in the format. */
export function tryDecode<T>(decode: () => T): T | undefined {
  try {
    return decode()
  } catch (error) {
    if (error instanceof DecodeError) return undefined
    throw error
  }
}

/** A grouped read of any contract. */
export async function view<T>(
  chain: EvmChain,
  to: Address,
  data: Hex,
  decode: Decoder<T>,
  block: BlockRef = 'latest',
): Promise<ViewResult<T>> {
  const result = await chain.read(to, data, block)
  return {
    value: result.success ? tryDecode(() => decode(AbiReader.from('reply', result.data))) : undefined,
    changed: watchSignal(chain.config.domainId, { kind: 'read', to, data, seen: result.data }),
  }
}

/** For a view that a verified contract always answers, so that no answer is the RPC's fault. */
export function answered<T>({ value }: ViewResult<T>, what: string): T {
  if (value === undefined) throw new RpcError('other', `${what} gave no answer`)
  return value
}
