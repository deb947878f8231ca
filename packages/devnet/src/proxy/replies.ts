import type { RpcFailure } from '../chain/rpc.ts'

export interface RpcCall {
  method: string
  params: unknown[]
}

export type RpcAnswer = { result: unknown } | { error: RpcFailure }

/** These fail the whole HTTP request, including every other call in its batch. */
export type TransportFault =
  { http: { status: number; body: string; headers: Record<string, string> } } | 'hang' | 'reset'

export type Reply = RpcAnswer | TransportFault

export type Ask = (call: RpcCall) => Promise<Reply>

export function isAnswer(reply: Reply): reply is RpcAnswer {
  return typeof reply === 'object' && !('http' in reply)
}
