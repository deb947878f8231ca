import { AbiReader } from '../abi-reader.ts'
import { AbiWriter } from '../abi-writer.ts'
import { ByteReader } from '../byte-reader.ts'
import type { Address, Hex } from '../hex.ts'

/** recv(address,address,bytes) */
const RECV_SELECTOR = '0x394d1bca'

/** The `encoded` field of an ORMP message between two of Msgport's ports. */
export interface MsgportCall {
  fromDapp: Address
  toDapp: Address
  message: Hex
}

/** The last argument of a port's `send`. */
export interface MsgportParams {
  gasLimit: bigint
  refund: Address
  extra: Hex
}

export function encodeMsgportCall({ fromDapp, toDapp, message }: MsgportCall): Hex {
  const abi = new AbiWriter('msgportCall').address('fromDapp', fromDapp).address('toDapp', toDapp)
  return `${RECV_SELECTOR}${abi.bytes('message', message).finish().slice(2)}`
}

export function decodeMsgportCall(bytes: Hex): MsgportCall {
  const reader = new ByteReader('msgportCall', bytes)
  if (reader.bytes('selector', 4) !== RECV_SELECTOR)
    throw reader.error('selector', `is not ${RECV_SELECTOR}`, 0)
  const abi = new AbiReader(reader)
  const call = {
    fromDapp: abi.address('fromDapp'),
    toDapp: abi.address('toDapp'),
    message: abi.bytes('message'),
  }
  abi.end()
  return call
}

export function encodeMsgportParams({ gasLimit, refund, extra }: MsgportParams): Hex {
  return new AbiWriter('msgportParams')
    .uint('gasLimit', gasLimit)
    .address('refund', refund)
    .bytes('extra', extra)
    .finish()
}

export function decodeMsgportParams(bytes: Hex): MsgportParams {
  return AbiReader.whole('msgportParams', bytes, (abi) => ({
    gasLimit: abi.bigUint('gasLimit'),
    refund: abi.address('refund'),
    extra: abi.bytes('extra'),
  }))
}
