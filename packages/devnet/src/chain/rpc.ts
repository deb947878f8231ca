import { type Address, isAddressEqual } from 'viem'
import { postJson } from '../http.ts'

export interface RpcFailure {
  code: number
  message: string
  data?: unknown
}

export class RpcError extends Error {
  override readonly name = 'RpcError'
  constructor(
    method: string,
    readonly failure: RpcFailure,
  ) {
    super(`${method} failed: ${failure.message}`)
  }
}

function quantities(_key: string, value: unknown): unknown {
  return typeof value === 'bigint' ? `0x${value.toString(16)}` : value
}

/** One JSON-RPC call. A `bigint` in `params` is sent as a hex quantity. */
export async function callRpc<T>(url: string, method: string, params: object = []): Promise<T> {
  const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params }, quantities)
  const { result, error } = JSON.parse(await postJson(url, body)) as { result: T; error?: RpcFailure }
  if (error) throw new RpcError(method, error)
  return result
}

type Pool = Record<'pending' | 'queued', Record<Address, Record<string, unknown>>>

export async function txpoolNonces(url: string, sender: Address): Promise<number[]> {
  const { pending, queued } = await callRpc<Pool>(url, 'txpool_content')
  return [...Object.entries(pending), ...Object.entries(queued)]
    .filter(([from]) => isAddressEqual(from as Address, sender))
    .flatMap(([, byNonce]) => Object.keys(byNonce).map(Number))
}
