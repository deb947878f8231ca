import {
  type Abi,
  type Address,
  decodeFunctionResult,
  encodeFunctionData,
  type Hex,
  type TransactionReceipt,
} from 'viem'
import type { EvmNode, SendOptions } from './node.ts'

export type Addressable = Address | { address: Address }

export function addressOf(target: Addressable): Address {
  return typeof target === 'string' ? target : target.address
}

/** Lets a `Contract` stand for its address among a call's arguments. */
export function withAddresses(args: readonly unknown[]): unknown[] {
  return args.map((arg) => {
    if (arg instanceof Contract) return arg.address
    return Array.isArray(arg) ? withAddresses(arg) : arg
  })
}

/** A deployed contract. Pass it as an argument wherever an address is wanted. */
export class Contract {
  readonly #evm: EvmNode

  constructor(
    evm: EvmNode,
    readonly address: Address,
    readonly abi: Abi,
  ) {
    this.#evm = evm
  }

  encode(functionName: string, args: readonly unknown[] = []): Hex {
    return encodeFunctionData({ abi: this.abi, functionName, args: withAddresses(args) })
  }

  /** An `eth_call` at the latest block, so it also simulates functions that write. Throws on a revert. */
  async read<T = unknown>(
    functionName: string,
    args: readonly unknown[] = [],
    options: SendOptions = {},
  ): Promise<T> {
    const call = {
      from: this.#evm.owner.address,
      ...options,
      to: this.address,
      data: this.encode(functionName, args),
    }
    const data = await this.#evm.rpc<Hex>('eth_call', [call, 'latest'])
    return decodeFunctionResult({ abi: this.abi, functionName, args: withAddresses(args), data }) as T
  }

  /** Sends a transaction and waits for its receipt. Throws on a revert. */
  write(
    functionName: string,
    args: readonly unknown[] = [],
    options: SendOptions = {},
  ): Promise<TransactionReceipt> {
    return this.#evm.send({ ...options, to: this.address, data: this.encode(functionName, args) })
  }
}
