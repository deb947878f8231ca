import { addressWord } from '@ferry/codec'
import {
  type Address,
  decodeFunctionData,
  encodeFunctionData,
  type Hex,
  parseAbi,
  toEventSelector,
  toFunctionSelector,
} from 'viem'

export const MESSAGE_SENT = toEventSelector('MessageSent(bytes)')
/** Its third topic is the nonce. */
export const MESSAGE_RECEIVED = toEventSelector(
  'MessageReceived(address,uint32,bytes32,bytes32,uint32,bytes)',
)

export const VERSION = toFunctionSelector('version()')
export const LOCAL_DOMAIN = toFunctionSelector('localDomain()')
export const PAUSED = toFunctionSelector('paused()')
export const SIGNATURE_THRESHOLD = toFunctionSelector('signatureThreshold()')
export const LOCAL_TRANSMITTER = toFunctionSelector('localMessageTransmitter()')
/** Multicall3's. */
export const BLOCK_NUMBER = toFunctionSelector('getBlockNumber()')
const USED_NONCES = toFunctionSelector('usedNonces(bytes32)')
const IS_ENABLED_ATTESTER = toFunctionSelector('isEnabledAttester(address)')
const RECEIVE = parseAbi(['function receiveMessage(bytes message, bytes attestation)'])

export const usedNonceCall = (nonce: Hex): Hex => `${USED_NONCES}${nonce.slice(2)}`

export const enabledAttesterCall = (attester: Address): Hex =>
  `${IS_ENABLED_ATTESTER}${addressWord(attester)}`

export const receiveCall = (message: Hex, attestation: Hex): Hex =>
  encodeFunctionData({ abi: RECEIVE, args: [message, attestation] })

export const messageInCall = (data: Hex): Hex => decodeFunctionData({ abi: RECEIVE, data }).args[0]
