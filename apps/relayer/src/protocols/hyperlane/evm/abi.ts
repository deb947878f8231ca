import { addressWord, bytesWords, word } from '@ferry/codec'
import { type Address, type Hex, toEventSelector, toFunctionSelector } from 'viem'

export const TOPICS = {
  dispatch: toEventSelector('Dispatch(address,uint32,bytes32,bytes)'),
  dispatchId: toEventSelector('DispatchId(bytes32)'),
  processId: toEventSelector('ProcessId(bytes32)'),
  insertedIntoTree: toEventSelector('InsertedIntoTree(bytes32,uint32)'),
  gasPayment: toEventSelector('GasPayment(bytes32,uint32,uint256,uint256)'),
  transfer: toEventSelector('Transfer(address,address,uint256)'),
  validatorAnnouncement: toEventSelector('ValidatorAnnouncement(address,string)'),
}

export const NONCE = toFunctionSelector('nonce()')
export const TREE = toFunctionSelector('tree()')
export const LOCAL_DOMAIN = toFunctionSelector('localDomain()')
export const DEFAULT_ISM = toFunctionSelector('defaultIsm()')
const DELIVERED = toFunctionSelector('delivered(bytes32)')
const RECIPIENT_ISM = toFunctionSelector('recipientIsm(address)')
const EXCHANGE_RATE = toFunctionSelector('getExchangeRateAndGasPrice(uint32)')
const PROCESS = toFunctionSelector('process(bytes,bytes)')

export const deliveredCall = (id: Hex): Hex => `${DELIVERED}${id.slice(2)}`

export const recipientIsmCall = (recipient: Address): Hex => `${RECIPIENT_ISM}${addressWord(recipient)}`

export const exchangeRateCall = (destination: number): Hex => `${EXCHANGE_RATE}${word(destination)}`

export function processCall(metadata: Hex, message: Hex): Hex {
  const first = bytesWords(metadata)
  return `${PROCESS}${word(64)}${word(64 + first.length / 2)}${first}${bytesWords(message)}`
}
