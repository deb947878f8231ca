import { decodeMessage } from '@ferry/codec'
import {
  type Address,
  decodeAbiParameters,
  encodePacked,
  type Hex,
  isHex,
  keccak256,
  pad,
  slice,
  type TransactionReceipt,
  toEventSelector,
  toHex,
  zeroAddress,
} from 'viem'
import { type Addressable, addressOf } from './contract.ts'

/** What a dispatch needs of the chain that it goes to. */
export interface Destination {
  readonly domainId: number
  readonly recipient: Addressable
}

/** What a dispatch needs of the chain that it comes from. */
interface DispatchOrigin {
  readonly owner: { address: Address }
  readonly merkleTreeHook: Addressable
  readonly idleHook: Addressable
  readonly interchainGasPaymaster: Addressable
  payingHook(): Promise<Addressable>
  quoteGas(to: Destination | number, gas: bigint): Promise<bigint>
}

export interface DispatchOptions {
  /** A chain, or the domain id of one that does not exist. */
  to: Destination | number
  /** An address or all 32 bytes. Default: the destination's `recipient`, which uses the default ISM. */
  recipient?: Addressable
  /** Hex, or text to send as UTF-8. */
  body?: string
  /** `false` goes round the merkle tree hook: the message takes a nonce and no leaf. */
  leaf?: boolean
  /** Pays the gas paymaster for this much gas in the same transaction. */
  gas?: bigint
}

export interface SentMessage {
  id: Hex
  bytes: Hex
  nonce: number
  leafIndex: number | undefined
  origin: number
  destination: number
  transactionHash: Hex
  blockNumber: number
}

interface Route {
  destination: number
  recipient: Hex
  hookMetadata: Hex
  hook: Addressable
  fee: bigint
}

export const DISPATCH_TOPIC: Hex = toEventSelector('Dispatch(address,uint32,bytes32,bytes)')
export const INSERTED_TOPIC: Hex = toEventSelector('InsertedIntoTree(bytes32,uint32)')

export function domainOf(chain: Destination | number): number {
  return typeof chain === 'number' ? chain : chain.domainId
}

export function bodyBytes(body: string): Hex {
  return isHex(body) ? body : toHex(body)
}

/** Everything about a dispatch but its body. */
export async function planRoute(
  origin: DispatchOrigin,
  options: Omit<DispatchOptions, 'body'>,
): Promise<Route> {
  const { to, leaf = true, gas } = options
  const recipient = options.recipient ?? (typeof to === 'number' ? zeroAddress : to.recipient)
  const target = { destination: domainOf(to), recipient: pad(addressOf(recipient)) }
  if (gas === undefined) {
    return { ...target, hookMetadata: '0x', hook: leaf ? origin.merkleTreeHook : origin.idleHook, fee: 0n }
  }
  return {
    ...target,
    // StandardHookMetadata.sol: variant, value, gas limit, refund address.
    hookMetadata: encodePacked(
      ['uint16', 'uint256', 'uint256', 'address'],
      [1, 0n, gas, origin.owner.address],
    ),
    hook: leaf ? await origin.payingHook() : origin.interchainGasPaymaster,
    fee: await origin.quoteGas(to, gas),
  }
}

export function decodeInsertion(data: Hex): { id: Hex; index: number } {
  return { id: slice(data, 0, 32), index: Number(slice(data, 32)) }
}

/** The messages that a transaction dispatched, whichever contract sent them. */
export function sentMessages({ logs, transactionHash, blockNumber }: TransactionReceipt): SentMessage[] {
  const dataOf = (topic: Hex): Hex[] => logs.filter((log) => log.topics[0] === topic).map((log) => log.data)
  const leaves = new Map(
    dataOf(INSERTED_TOPIC)
      .map(decodeInsertion)
      .map(({ id, index }) => [id, index]),
  )
  return dataOf(DISPATCH_TOPIC).map((data) => {
    const [bytes] = decodeAbiParameters([{ type: 'bytes' }], data)
    const id = keccak256(bytes)
    const { nonce, origin, destination } = decodeMessage(bytes)
    const leafIndex = leaves.get(id)
    return {
      id,
      bytes,
      nonce,
      leafIndex,
      origin,
      destination,
      transactionHash,
      blockNumber: Number(blockNumber),
    }
  })
}
