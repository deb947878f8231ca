import { setTimeout as sleep } from 'node:timers/promises'
import { type Hex, keccak256, type RpcLog, type RpcTransactionReceipt, toHex } from 'viem'
import type { Fault } from './proxy.ts'
import { type Ask, isAnswer, type Reply, type RpcCall } from './replies.ts'

interface LogFilter {
  fromBlock?: string
  toBlock?: string
  blockHash?: Hex
}

const SEND = 'eth_sendRawTransaction'
const SOLANA_SEND = 'sendTransaction'
export const SIMULATIONS: readonly string[] = ['eth_call', 'eth_estimateGas', 'eth_simulateV1']
const FEE_FIELDS = ['gasPrice', 'maxFeePerGas', 'maxPriorityFeePerGas']

/** Where each method that reads state takes its block. */
const STATE_BLOCK_PARAMETER: Record<string, number> = {
  eth_call: 1,
  eth_estimateGas: 1,
  eth_getBalance: 1,
  eth_getCode: 1,
  eth_getTransactionCount: 1,
  eth_simulateV1: 1,
  eth_getStorageAt: 2,
}

function failure(message: string, code = -32000): Reply {
  return { error: { code, message } }
}

function mapResult<T>(reply: Reply, change: (result: T) => unknown): Reply {
  return isAnswer(reply) && 'result' in reply && reply.result !== null
    ? { result: change(reply.result as T) }
    : reply
}

/** The height that a block parameter names, or `undefined` for one that follows the head. */
function heightOf(block: unknown): number | undefined {
  if (block === 'earliest') return 0
  return typeof block === 'string' && block.startsWith('0x') ? Number(block) : undefined
}

async function headOf(next: Ask): Promise<number> {
  const reply = await next({ method: 'eth_blockNumber', params: [] })
  return isAnswer(reply) && 'result' in reply ? Number(reply.result) : Number.NaN
}

function logRange({ method, params }: RpcCall): LogFilter | undefined {
  const filter = params[0] as LogFilter
  return method === 'eth_getLogs' && filter.blockHash === undefined ? filter : undefined
}

export function rpcError(message: string, code?: number): Fault {
  return () => failure(message, code)
}

/** Such as 429 with a `retry-after` header, or 200 with a page of HTML. */
export function httpError(status: number, body = '', headers: Record<string, string> = {}): Fault {
  return () => ({ http: { status, body, headers } })
}

/** Allows so many calls in each fixed window, and answers the rest with 429 and, by default, `Retry-After`. */
export function rateLimit(
  calls: number,
  windowMs: number,
  { retryAfter = true }: { retryAfter?: boolean } = {},
): Fault & { refused: number } {
  let window = { endsAt: 0, calls: 0 }
  const fault: Fault = (call, next) => {
    const now = Date.now()
    if (now >= window.endsAt) window = { endsAt: now + windowMs, calls: 0 }
    if (++window.calls <= calls) return next(call)
    limit.refused++
    const seconds = `${Math.ceil((window.endsAt - now) / 1_000)}`
    return httpError(429, 'Too Many Requests', retryAfter ? { 'retry-after': seconds } : {})(call, next)
  }
  const limit = Object.assign(fault, { refused: 0 })
  return limit
}

/** Never answers, and leaves the connection open. */
export function hang(): Fault {
  return () => 'hang'
}

/** Closes the connection without forwarding the call. */
export function reset(): Fault {
  return () => 'reset'
}

export function delay(milliseconds: number): Fault {
  return (call, next) => sleep(milliseconds).then(() => next(call))
}

/** Changes the chain's result, unless it is null or an error. */
export function rewrite<T>(change: (result: T, call: RpcCall) => unknown): Fault {
  return async (call, next) => mapResult<T>(await next(call), (result) => change(result, call))
}

/** Refuses `eth_getLogs` over more than `maxBlocks` blocks, in the given words. */
export function logRangeLimit(maxBlocks: number, message = 'block range is too wide', code = -32005): Fault {
  return async (call, next) => {
    const range = logRange(call)
    if (!range) return next(call)
    const from = heightOf(range.fromBlock) ?? (await headOf(next))
    const to = heightOf(range.toBlock) ?? (await headOf(next))
    return to - from + 1 > maxBlocks ? failure(message, code) : next(call)
  }
}

/** Leaves logs out of `eth_getLogs` results and reports no error. */
export function dropLogs(shouldDrop: (log: RpcLog) => boolean = () => true): Fault {
  const filter = rewrite<RpcLog[]>((logs) => logs.filter((log) => !shouldDrop(log)))
  return (call, next) => (call.method === 'eth_getLogs' ? filter(call, next) : next(call))
}

/** A node that stopped syncing at `height`: it knows no later block, log, receipt or state. */
export function staleHead(height: number): Fault {
  const isLater = (block: unknown): boolean => (heightOf(block) ?? 0) > height
  const pinned = (block: unknown): Hex => toHex(Math.min(heightOf(block) ?? height, height))
  return async (call, next) => {
    const { method, params } = call
    if (method === 'eth_blockNumber') return { result: toHex(height) }
    if (method === 'eth_getBlockByNumber') {
      return isLater(params[0]) ? { result: null } : next({ method, params: [pinned(params[0]), params[1]] })
    }
    const range = logRange(call)
    if (range) {
      if (isLater(range.fromBlock)) return { result: [] }
      return next({
        method,
        params: [{ ...range, fromBlock: pinned(range.fromBlock), toBlock: pinned(range.toBlock) }],
      })
    }
    const position = STATE_BLOCK_PARAMETER[method]
    if (position !== undefined) {
      if (isLater(params[position])) return failure('header not found')
      const block = typeof params[position] === 'object' ? params[position] : pinned(params[position])
      return next({ method, params: params.toSpliced(position, 1, block) })
    }
    return mapResult<{ blockNumber?: Hex; number?: Hex }>(await next(call), (result) =>
      isLater(result.blockNumber ?? result.number) ? null : result,
    )
  }
}

/** A node without state from before `firstBlock`, and without logs either unless `keepLogs` is set. */
export function prunedHistory(firstBlock: number, { keepLogs = false }: { keepLogs?: boolean } = {}): Fault {
  const isPruned = (block: unknown): boolean => (heightOf(block) ?? firstBlock) < firstBlock
  return (call, next) => {
    if (!keepLogs && isPruned(logRange(call)?.fromBlock)) return failure('pruned history unavailable', 4444)
    const position = STATE_BLOCK_PARAMETER[call.method]
    return position !== undefined && isPruned(call.params[position])
      ? failure('missing trie node')
      : next(call)
  }
}

/** Forwards a transaction, then closes the connection or hangs instead of answering. */
export function loseSendReply(how: 'reset' | 'hang' = 'reset'): Fault {
  return async (call, next) => {
    const reply = await next(call)
    return call.method === SEND || call.method === SOLANA_SEND ? how : reply
  }
}

/** Answers a transaction with its hash, and never forwards it. */
export function swallowSend(): Fault {
  return (call, next) => (call.method === SEND ? { result: keccak256(call.params[0] as Hex) } : next(call))
}

/**
 * A chain without EIP-1559: no base fee, no fee history and no type 2 transactions. Anvil's own
 * hardforks of that age cannot run the Hyperlane contracts.
 */
export function legacyFees(): Fault {
  const withoutBaseFee = rewrite<object>((block) => ({ ...block, baseFeePerGas: undefined }))
  return (call, next) => {
    const { method, params } = call
    if (method === 'eth_feeHistory' || method === 'eth_maxPriorityFeePerGas') {
      return failure(`the method ${method} does not exist`, -32601)
    }
    if (method === SEND && String(params[0]).startsWith('0x02'))
      return failure('transaction type not supported')
    return method.startsWith('eth_getBlockBy') ? withoutBaseFee(call, next) : next(call)
  }
}

/** Runs every simulation at a gas price of 0, so a call can pass there and fail in a block. */
export function simulateWithoutFees(): Fault {
  const withoutFees = (key: string, value: unknown): unknown => (FEE_FIELDS.includes(key) ? undefined : value)
  return (call, next) =>
    next(SIMULATIONS.includes(call.method) ? JSON.parse(JSON.stringify(call, withoutFees)) : call)
}

/** Changes each receipt, whichever method it is read with. */
function rewriteReceipts(change: (receipt: RpcTransactionReceipt) => object | null): Fault {
  const faults: Record<string, Fault> = {
    eth_getTransactionReceipt: rewrite(change),
    eth_getBlockReceipts: rewrite<RpcTransactionReceipt[]>((receipts) => {
      const changed = receipts.map(change)
      return changed.includes(null) ? null : changed
    }),
  }
  return (call, next) => faults[call.method]?.(call, next) ?? next(call)
}

/** Viction's receipts, for one, have no `effectiveGasPrice`. */
export function receiptsWithout(field: keyof RpcTransactionReceipt): Fault {
  return rewriteReceipts((receipt) => ({ ...receipt, [field]: undefined }))
}

/** Knows of no receipt until this long after it was first asked for, though it has the block. */
export function lateReceipts(milliseconds: number): Fault {
  const firstAsked = new Map<Hex, number>()
  return rewriteReceipts((receipt) => {
    const since = firstAsked.get(receipt.transactionHash) ?? performance.now()
    firstAsked.set(receipt.transactionHash, since)
    return performance.now() - since < milliseconds ? null : receipt
  })
}

/**
 * A chain that takes `fee` from the sender of each transaction, beyond its gas. Only balances read through this
 * endpoint show it, from that transaction's block on. `receiptFields` are added to each receipt.
 */
export function furtherFee(fee: bigint, receiptFields: Record<string, Hex> = {}): Fault {
  const withFields = rewriteReceipts((receipt) => ({ ...receipt, ...receiptFields }))
  return async (call, next) => {
    if (call.method !== 'eth_getBalance') return withFields(call, next)
    const [holder, block] = call.params
    // Both reads must be of one block.
    const params = [
      holder,
      typeof block === 'object' ? block : toHex(heightOf(block) ?? (await headOf(next))),
    ]
    const sent = await next({ method: 'eth_getTransactionCount', params })
    if (!isAnswer(sent) || !('result' in sent)) return sent
    const fees = fee * BigInt(sent.result as Hex)
    return mapResult<Hex>(await next({ ...call, params }), (balance) => toHex(BigInt(balance) - fees))
  }
}

/** A Solana node whose `getSignatureStatuses` never gets past `processed`. */
export function statusesStayProcessed(): Fault {
  const stuck = rewrite<{ value: (object | null)[] }>((reply) => ({
    ...reply,
    value: reply.value.map(
      (status) => status && { ...status, confirmations: 0, confirmationStatus: 'processed' },
    ),
  }))
  return (call, next) => (call.method === 'getSignatureStatuses' ? stuck(call, next) : next(call))
}
