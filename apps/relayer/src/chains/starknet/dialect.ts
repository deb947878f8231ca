import { type Hex, hexToBytes, textToHex } from '@ferry/codec'
import type { RpcErrorKind } from '../../core/rpc-error.ts'
import { plainText } from '../../support/text.ts'
import { type Dialect, type JsonRpcError, messageOf } from '../rpc/dialect.ts'
import { bytesOfText, toRpc } from './felts.ts'
import { fieldsOf, readCount, readFelt } from './replies.ts'

const CONTRACT_NOT_FOUND = 20
const ENTRY_POINT_NOT_FOUND = 21
const MAX_REASON_LENGTH = 300
const MAX_CALL_DEPTH = 100

/** The codes of Starknet's RPC specification. `revert` is any answer about the chain that all nodes would give. */
const CODES = new Map<unknown, RpcErrorKind>([
  [CONTRACT_NOT_FOUND, 'revert'],
  [ENTRY_POINT_NOT_FOUND, 'revert'],
  [24, 'unknown-block'],
  [29, 'unknown-block'], // No block that it knows has the transaction.
  [31, 'range'], // The page is too large.
  [32, 'unknown-block'], // It has no blocks at all.
  [40, 'revert'],
  [41, 'revert'],
  [52, 'nonce-low'], // Or too high: only the account's nonce tells.
  [53, 'underpriced'],
  [54, 'no-funds'],
  [59, 'already-known'],
  [64, 'underpriced'], // It does not outbid the one that it would replace.
  [65, 'underpriced'],
  [429, 'rate-limit'],
])

type Wording = [RpcErrorKind, RegExp]
const THROTTLED: Wording = ['rate-limit', /rate.?limit|too many requests|throttl|quota/i]

/** Nodes pass the sequencer's refusals on under catch-all codes, with the cause in words. */
const WORDINGS: Record<string, Wording[]> = {
  starknet_addInvokeTransaction: [
    ['already-known', /duplicate.?transaction|already exists/i],
    ['underpriced', /duplicate.?nonce|underpriced|price.{0,80}(lower|below|too low)/i],
    ['no-funds', /exceeds? balance/i],
    ['nonce-low', /invalid.{0,16}nonce|nonce.?too/i],
    THROTTLED,
  ],
  starknet_getEvents: [THROTTLED, ['range', /range|too (big|large|wide|many)/i]],
}

export function classify(method: string, error: JsonRpcError): RpcErrorKind {
  const coded = CODES.get(error.code)
  if (coded) return coded
  const text = `${messageOf(error)} ${JSON.stringify(error.data ?? '')}`.slice(0, 2_000)
  const worded = (WORDINGS[method] ?? [THROTTLED]).find(([, pattern]) => pattern.test(text))
  return worded?.[0] ?? 'other'
}

/** What each contract on the way to a failure adds to its reason. */
const WRAPPERS = /^(ENTRYPOINT_FAILED|argent\/multicall-failed)$/

/**
 * A failure's reason, as the bytes of its text. Nodes nest it under the calls that led to it, and give a contract's
 * own words as short strings in hex felts.
 */
export function reasonOf(failure: unknown): Hex {
  let inner = failure
  for (let depth = 0; depth < MAX_CALL_DEPTH && typeof inner === 'object' && inner; depth++) {
    const { revert_error, execution_error, error } = fieldsOf(inner)
    inner = revert_error ?? execution_error ?? error ?? JSON.stringify(inner)
  }
  const text = typeof inner === 'string' ? inner.slice(-20_000) : ''
  const words = (text.match(/0x[0-9a-f]{4,64}\b/gi) ?? [])
    .map((felt) => bytesOfText(BigInt(felt)).toString('latin1'))
    .filter((word) => /^[ -~]{2,}$/.test(word) && !WRAPPERS.test(word))
  const reason = [...new Set(words)].join(', ') || text.replace(/\s+/g, ' ').trim().slice(-MAX_REASON_LENGTH)
  return textToHex(reason.slice(0, MAX_REASON_LENGTH))
}

export const NO_CONTRACT: Hex = textToHex('there is no contract at that address')

export function describeRevert(data: Hex): string {
  return plainText(Buffer.from(hexToBytes(data)).toString()).replace(/\.$/, '') || 'no reason given'
}

export const STARKNET_DIALECT: Dialect = {
  chainId: { method: 'starknet_chainId', params: [], read: (reply) => toRpc(readFelt(reply)) },
  wrongChain: (reported, expected) => `reports chain id ${reported}, not ${expected}`,
  height: { method: 'starknet_blockNumber', params: [], read: readCount },
  classify,
  revertData({ code, data }) {
    if (code === CONTRACT_NOT_FOUND) return NO_CONTRACT
    return code === ENTRY_POINT_NOT_FOUND ? textToHex('ENTRYPOINT_NOT_FOUND') : reasonOf(data)
  },
}
