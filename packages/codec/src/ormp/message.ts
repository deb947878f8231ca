import { AbiReader } from '../abi-reader.ts'
import { AbiWriter } from '../abi-writer.ts'
import { keccak256 } from '../hash.ts'
import type { Address, Hex } from '../hex.ts'

const FORMAT = 'ormpMessage'

/** The message of Darwinia's ORMP, as one ABI tuple: the data of a `MessageAccepted` log. */
export interface OrmpMessage {
  channel: Address
  index: bigint
  fromChainId: bigint
  from: Address
  toChainId: bigint
  to: Address
  gasLimit: bigint
  /** The call that `to` gets. */
  encoded: Hex
}

export function encodeOrmpMessage(message: OrmpMessage): Hex {
  return new AbiWriter(FORMAT)
    .tuple((abi) =>
      abi
        .address('channel', message.channel)
        .uint('index', message.index)
        .uint('fromChainId', message.fromChainId)
        .address('from', message.from)
        .uint('toChainId', message.toChainId)
        .address('to', message.to)
        .uint('gasLimit', message.gasLimit)
        .bytes('encoded', message.encoded),
    )
    .finish()
}

export function decodeOrmpMessage(bytes: Hex): OrmpMessage {
  return AbiReader.whole(FORMAT, bytes, (abi) =>
    abi.tuple('offset', () => ({
      channel: abi.address('channel'),
      index: abi.bigUint('index'),
      fromChainId: abi.bigUint('fromChainId'),
      from: abi.address('from'),
      toChainId: abi.bigUint('toChainId'),
      to: abi.address('to'),
      gasLimit: abi.bigUint('gasLimit'),
      encoded: abi.bytes('encoded'),
    })),
  )
}

/** What ORMP's events and `dones` know the message by. */
export function ormpMessageHash(message: OrmpMessage): Hex {
  return keccak256(encodeOrmpMessage(message))
}
