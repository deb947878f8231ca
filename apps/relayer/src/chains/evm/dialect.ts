import type { Hex } from 'viem'
import type { RpcErrorKind } from '../../core/rpc-error.ts'
import { type Dialect, type JsonRpcError, messageOf } from '../rpc/dialect.ts'
import { readNumber } from './replies.ts'

type Wording = [RpcErrorKind, RegExp]

// Codes mislead (-32005 is both "too many logs" and "slow down"), so the wording decides.
const THROTTLED: Wording = [
  'rate-limit',
  /rate.?limit|rate exceeded|too many requests|compute units|request limit|request count|credits limited|throttl|quota/,
]
const STATE: Wording[] = [
  ['pruned', /pruned|missing trie node|historical state|state.* (is )?(not |un)available|archive/],
  [
    'unknown-block',
    /(header|block).{0,24} not found|unknown block|blockoutofrange|beyond (current |the )?(head|latest)|(after|exceeds|greater than) (the )?(last|latest|current)/,
  ],
]
const SEND: Wording[] = [
  ['already-known', /already.?known|already imported|\bknown transaction|already in (the )?(mem)?pool/],
  ['nonce-low', /nonce.{0,8} too low|oldnonce|nonce has already been used/],
  ['nonce-high', /nonce.{0,8} too high|noncegap/],
  [
    'underpriced',
    /underpriced|less than block base fee|could not replace|fee.?too.?low|replacementnotallowed|gas price.* (too low|below)/,
  ],
  ['no-funds', /insufficient.?funds|upfront cost exceeds|insufficient balance/],
  THROTTLED,
]
const EXECUTE: Wording[] = [
  // First, because a contract chooses its revert text and may imitate any of the others.
  [
    'revert',
    /revert|out ?of ?gas|invalid ?(opcode|jump|feopcode)|gas required exceeds|evm error|vm execution|stack ?(over|under)flow/,
  ],
  ['no-funds', /insufficient.?funds/],
  THROTTLED,
  ...STATE,
  ['range', /(request|body|entity|payload|response).{0,24} too (big|large)/],
]
const LOGS: Wording[] = [
  THROTTLED,
  ...STATE,
  [
    'range',
    /range|too many (logs|blocks)|exceed|more than|too (big|large|wide)|limited to|max(imum)? results/,
  ],
]
const WORDINGS: Record<string, Wording[]> = {
  eth_sendRawTransaction: SEND,
  eth_call: EXECUTE,
  eth_estimateGas: EXECUTE,
  eth_getLogs: LOGS,
}

export function classify(method: string, error: JsonRpcError): RpcErrorKind {
  const wordings = WORDINGS[method] ?? [THROTTLED, ...STATE]
  if (wordings === EXECUTE && error.code === 3) return 'revert'
  if (error.code === 429) return 'rate-limit'
  if (error.code === 4444) return 'pruned'
  const text = `${messageOf(error)} ${JSON.stringify(error.data ?? '')}`.slice(0, 2_000).toLowerCase()
  return wordings.find(([, pattern]) => pattern.test(text))?.[0] ?? 'other'
}

/** Nodes put revert bytes in `data`, in `data.data`, or after a word such as "Reverted". */
export function revertDataOf({ data }: JsonRpcError): Hex {
  if (typeof data === 'object' && data !== null) return revertDataOf(data)
  const found = typeof data === 'string' ? /0x(?:[0-9a-f]{2})*$/i.exec(data) : null
  return (found?.[0].toLowerCase() ?? '0x') as Hex
}

export const EVM_DIALECT: Dialect = {
  chainId: { method: 'eth_chainId', params: [], read: (reply) => `${readNumber(reply)}` },
  wrongChain: (reported, expected) => `reports chain id ${reported}, not ${expected}`,
  height: { method: 'eth_blockNumber', params: [], read: readNumber },
  classify,
  revertData: revertDataOf,
}
