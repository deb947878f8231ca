import type { Hex } from '@ferry/codec'
import type { Priority } from '../../core/request-budget.ts'
import type { RpcErrorKind } from '../../core/rpc-error.ts'

export interface JsonRpcError {
  code?: unknown
  message?: unknown
  data?: unknown
}

export const messageOf = ({ message }: JsonRpcError): string =>
  typeof message === 'string' ? message : JSON.stringify(message ?? null)

export type { Priority }

export interface RpcRequest {
  method: string
  /** By position, or by name. */
  params: unknown[] | Record<string, unknown>
  maxBytes?: number
  /** `delivery` unless given. */
  priority?: Priority
}

/** A request, and how to read its reply. */
interface Question<T> extends RpcRequest {
  read(reply: unknown): T
}

/** What the endpoint pool must know of one kind of chain's JSON-RPC. */
export interface Dialect {
  /** Asks which chain an endpoint serves, in the form of the config's `chainId`. */
  chainId: Question<string>
  /** Ends a sentence that starts with an endpoint whose answer to `chainId` is not the expected one. */
  wrongChain(reported: string, expected: string): string
  /** Asks how far an endpoint has come. */
  height: Question<number>
  classify(method: string, error: JsonRpcError): RpcErrorKind
  revertData(error: JsonRpcError): Hex
}
