import { ByteReader } from '../byte-reader.ts'
import { ByteWriter } from '../byte-writer.ts'
import type { Hex } from '../hex.ts'

/** TokenMessage.sol: the body of a warp-route transfer. */
export interface WarpBody {
  recipient: Hex
  /** The amount in the route's own scale, or a token id. */
  amount: bigint
  extra: Hex
}

export function encodeWarpBody(body: WarpBody): Hex {
  return new ByteWriter('warpBody')
    .bytes('recipient', body.recipient, 32)
    .uint('amount', body.amount, 32)
    .bytes('extra', body.extra)
    .finish()
}

export function decodeWarpBody(bytes: Hex): WarpBody {
  const reader = new ByteReader('warpBody', bytes)
  return {
    recipient: reader.bytes('recipient', 32),
    amount: reader.bigUint('amount', 32),
    extra: reader.rest(),
  }
}
