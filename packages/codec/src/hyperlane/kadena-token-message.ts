import { AbiReader } from '../abi-reader.ts'
import { AbiWriter } from '../abi-writer.ts'
import { ByteReader } from '../byte-reader.ts'
import { ByteWriter } from '../byte-writer.ts'
import type { Hex } from '../hex.ts'

/** The body of a transfer to or from Kadena. Pact handles these bytes as unpadded base64url. */
export interface KadenaTokenMessage {
  /** Pact divides it by 10^18. */
  amount: bigint
  /** One of Kadena's own chains. */
  chainId: bigint
  /** A Pact guard, as JSON. */
  recipient: string
}

/** The current layout, which is packed. */
export function encodeKadenaTokenMessage(message: KadenaTokenMessage): Hex {
  return new ByteWriter('kadenaTokenMessage')
    .uint('amount', message.amount, 32)
    .uint('chainId', message.chainId, 2)
    .text('recipient', message.recipient)
    .finish()
}

export function decodeKadenaTokenMessage(bytes: Hex): KadenaTokenMessage {
  const reader = new ByteReader('kadenaTokenMessage', bytes)
  return {
    amount: reader.bigUint('amount', 32),
    chainId: reader.bigUint('chainId', 2),
    recipient: reader.text('recipient', reader.remaining),
  }
}

/** The first layout, which is ABI. */
export function encodeKadenaAbiTokenMessage(message: KadenaTokenMessage): Hex {
  return new AbiWriter('kadenaAbiTokenMessage')
    .text('recipient', message.recipient)
    .uint('amount', message.amount)
    .uint('chainId', message.chainId)
    .finish()
}

export function decodeKadenaAbiTokenMessage(bytes: Hex): KadenaTokenMessage {
  return AbiReader.whole('kadenaAbiTokenMessage', bytes, (abi) => ({
    recipient: abi.exactText('recipient'),
    amount: abi.bigUint('amount'),
    chainId: abi.bigUint('chainId'),
  }))
}
