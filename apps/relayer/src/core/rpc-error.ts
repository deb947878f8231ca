import type { Hex } from '@ferry/codec'

export type RpcErrorKind =
  | 'revert'
  | 'range'
  | 'unknown-block'
  | 'pruned'
  | 'rate-limit'
  | 'timeout'
  | 'unavailable'
  | 'wrong-chain'
  | 'already-known'
  | 'nonce-low'
  | 'nonce-high'
  | 'underpriced'
  | 'no-funds'
  | 'other'

/** Its message never holds the endpoint's path, query or headers. */
export class RpcError extends Error {
  override readonly name = 'RpcError'
  readonly kind: RpcErrorKind
  readonly revertData: Hex

  constructor(kind: RpcErrorKind, message: string, revertData: Hex = '0x') {
    super(message)
    this.kind = kind
    this.revertData = revertData
  }
}

export function isRpcError(error: unknown, ...kinds: RpcErrorKind[]): error is RpcError {
  return error instanceof RpcError && (kinds.length === 0 || kinds.includes(error.kind))
}

/** The failure of some endpoints, while another that might serve the request was throttled or gave no answer. */
export class UnconfirmedError extends RpcError {}
