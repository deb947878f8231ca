import { AbiReader } from '../abi-reader.ts'
import { AbiWriter } from '../abi-writer.ts'
import type { Hex } from '../hex.ts'

/** LiquidityLayerRouter.sol: tokens that another bridge carries, and a message for their recipient. */
export interface LiquidityLayerBody {
  sender: Hex
  recipient: Hex
  amount: bigint
  /** "Circle" or "Portal", which says what `adapterData` holds. */
  bridge: string
  adapterData: Hex
  message: Hex
}

/** CircleBridgeAdapter.sol. The CCTP v1 burn with this nonce must be relayed first. */
export interface CircleAdapterData {
  nonce: bigint
  symbol: string
}

/** PortalAdapter.sol. */
export interface PortalAdapterData {
  nonce: bigint
}

export function encodeLiquidityLayerBody(body: LiquidityLayerBody): Hex {
  return new AbiWriter('liquidityLayerBody')
    .word('sender', body.sender)
    .word('recipient', body.recipient)
    .uint('amount', body.amount)
    .text('bridge', body.bridge)
    .bytes('adapterData', body.adapterData)
    .bytes('message', body.message)
    .finish()
}

export function decodeLiquidityLayerBody(bytes: Hex): LiquidityLayerBody {
  return AbiReader.whole('liquidityLayerBody', bytes, (abi) => ({
    sender: abi.word('sender'),
    recipient: abi.word('recipient'),
    amount: abi.bigUint('amount'),
    bridge: abi.exactText('bridge'),
    adapterData: abi.bytes('adapterData'),
    message: abi.bytes('message'),
  }))
}

export function encodeCircleAdapterData({ nonce, symbol }: CircleAdapterData): Hex {
  return new AbiWriter('circleAdapterData').uint('nonce', nonce, 64).text('symbol', symbol).finish()
}

export function decodeCircleAdapterData(bytes: Hex): CircleAdapterData {
  return AbiReader.whole('circleAdapterData', bytes, (abi) => ({
    nonce: abi.bigUint('nonce', 64),
    symbol: abi.exactText('symbol'),
  }))
}

export function encodePortalAdapterData({ nonce }: PortalAdapterData): Hex {
  return new AbiWriter('portalAdapterData').uint('nonce', nonce).finish()
}

export function decodePortalAdapterData(bytes: Hex): PortalAdapterData {
  return AbiReader.whole('portalAdapterData', bytes, (abi) => ({ nonce: abi.bigUint('nonce') }))
}
