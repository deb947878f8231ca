import { type OrmpMessage, word } from '@ferry/codec'
import { encodeFunctionData, type Hex, parseAbi, toEventSelector } from 'viem'
import { calldataGas, TRANSACTION_GAS } from '../../chains/evm/gas-limits.ts'
import type { Call } from '../../core/record.ts'
import { bigMin } from '../../support/numbers.ts'

/** In each of these, the second topic is the message's hash. */
export const MESSAGE_ACCEPTED = toEventSelector(
  'MessageAccepted(bytes32,(address,uint256,uint256,address,uint256,address,uint256,bytes))',
)
export const MESSAGE_DISPATCHED = toEventSelector('MessageDispatched(bytes32,bool)')
/** A Msgport port's, after its call to the recipient. */
export const MESSAGE_RECV = toEventSelector('MessageRecv(bytes32,bool,bytes)')

const ABI = parseAbi([
  'struct Message { address channel; uint256 index; uint256 fromChainId; address from; uint256 toChainId; address to; uint256 gasLimit; bytes encoded; }',
  'function count()',
  'function dones(bytes32 hash)',
  'function getAppConfig(address app)',
  'function recv(Message message, bytes proof)',
  // An oracle's.
  'function hashOf(uint256 chainId, address channel, uint256 index)',
  // A Relayer contract's.
  'function isApproved(address operator)',
  'function relay(Message message)',
])

export const COUNT = encodeFunctionData({ abi: ABI, functionName: 'count' })

export const donesCall = (hash: Hex): Hex =>
  encodeFunctionData({ abi: ABI, functionName: 'dones', args: [hash] })

export const appConfigCall = (app: Hex): Hex =>
  encodeFunctionData({ abi: ABI, functionName: 'getAppConfig', args: [app] })

export const hashOfCall = ({ fromChainId, channel, index }: OrmpMessage): Hex =>
  encodeFunctionData({ abi: ABI, functionName: 'hashOf', args: [fromChainId, channel, index] })

export const isApprovedCall = (key: Hex): Hex =>
  encodeFunctionData({ abi: ABI, functionName: 'isApproved', args: [key] })

export const recvCall = (message: OrmpMessage): Hex =>
  encodeFunctionData({ abi: ABI, functionName: 'recv', args: [message, '0x'] })

/** ORMP and a port both append the hash, the origin and the sender to the call that they make. */
export const withOrigin = (data: Hex, hash: Hex, chainId: bigint, sender: Hex): Hex =>
  `${data}${hash.slice(2)}${word(chainId)}${sender.slice(2)}`

/** What a Relayer contract, ORMP and its oracle use before the app is called. */
const ORMP_GAS = 90_000
/** More than any block holds, and still an exact number. */
const MOST_GAS = 2n ** 48n

export const gasLimitOf = ({ gasLimit }: OrmpMessage): number => Number(bigMin(gasLimit, MOST_GAS))

/** The transaction by which `key` delivers: as the app's relayer, or through that relayer's contract. */
export function deliveryCall(message: OrmpMessage, ormp: Hex, relayer: Hex, key: Hex): Call {
  const [to, data] =
    relayer === key
      ? [ormp, recvCall(message)]
      : [relayer, encodeFunctionData({ abi: ABI, functionName: 'relay', args: [message] })]
  // ORMP wants all of gasLimit at hand, whatever the app uses. Each of two levels of calls holds back a 64th.
  const forwarded = Math.ceil(gasLimitOf(message) * (64 / 63) ** 2)
  const minGas = forwarded + TRANSACTION_GAS + calldataGas(data) + ORMP_GAS
  return { to, data, from: key, minGas, failsSilently: true }
}
