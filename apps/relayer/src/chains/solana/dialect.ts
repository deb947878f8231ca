import type { RpcErrorKind } from '../../core/rpc-error.ts'
import { type Dialect, type JsonRpcError, messageOf } from '../rpc/dialect.ts'
import { addressReply, readReply, slotReply } from './replies.ts'

/** The codes of Solana's own RPC server. */
const CODES = new Map<unknown, RpcErrorKind>([
  [429, 'rate-limit'],
  [-32001, 'pruned'], // The block was cleaned up.
  [-32004, 'unknown-block'], // The block is not available yet.
  [-32005, 'unavailable'], // The node is unhealthy.
  [-32007, 'pruned'], // The slot was skipped, or lost in a jump to a snapshot.
  [-32009, 'pruned'], // The slot is not in long-term storage.
  [-32011, 'pruned'], // The node keeps no transaction history.
  [-32014, 'unknown-block'], // The block's transactions are still being written.
  [-32016, 'unknown-block'], // The node has not reached `minContextSlot`.
  [-32019, 'unavailable'], // Long-term storage did not answer.
  [-32020, 'unknown-block'], // The node lacks the `before` of a page, which another node has just listed.
])

const WORDINGS: [RpcErrorKind, RegExp][] = [
  ['rate-limit', /rate.?limit|too many requests|throttl|quota/i],
  ['already-known', /already been processed/i],
]

function classify(_method: string, error: JsonRpcError): RpcErrorKind {
  const text = messageOf(error).slice(0, 2_000)
  return WORDINGS.find(([, pattern]) => pattern.test(text))?.[0] ?? CODES.get(error.code) ?? 'other'
}

export const SOLANA_DIALECT: Dialect = {
  // Solana has no chain id. The genesis hash tells whether all endpoints serve one cluster.
  chainId: {
    method: 'getGenesisHash',
    params: [],
    read: (reply) => readReply('getGenesisHash', addressReply, reply),
  },
  wrongChain: () => "has another genesis hash than this chain's other endpoints",
  height: {
    method: 'getSlot',
    params: [{ commitment: 'confirmed' }],
    read: (reply) => readReply('getSlot', slotReply, reply),
  },
  classify,
  // A failed simulation is an ordinary reply here, never an RPC error.
  revertData: () => '0x',
}
