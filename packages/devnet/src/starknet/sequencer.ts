import type { Hex } from 'viem'
import { RpcError } from '../chain/rpc.ts'
import { type FaultProxy, startProxy } from '../proxy/proxy.ts'
import type { RpcAnswer, RpcCall } from '../proxy/replies.ts'
import { felt, padded } from './felts.ts'
import type { Ledger } from './ledger.ts'
import { type Invoke, invokeHash, maximumFee } from './transaction.ts'

/** The public sequencer's published settings. */
const MAX_CALLDATA = 5_000
const MAX_L2_GAS = 1_100_000_000n
const MAX_NONCE_GAP = 200n
const POOL_LIFE_MS = 300_000
const REPLACEMENT_PERCENT = 110n

/** As the JSON-RPC specification numbers them. */
const REFUSALS = {
  nonce: { code: 52, message: 'Invalid transaction nonce' },
  price: {
    code: 53,
    message: "The transaction's resources don't cover validation or the minimal transaction fee",
  },
  balance: { code: 54, message: "Account balance is smaller than the transaction's maximal fee" },
  duplicate: { code: 59, message: 'A transaction with the same hash already exists in the mempool' },
  size: {
    code: 63,
    message: 'An unexpected error occurred',
    data: 'The calldata or the L2 gas is over the limit',
  },
  underpriced: { code: 64, message: 'Replacement transaction is underpriced' },
}

export interface Pooled {
  /** In 32 bytes. */
  hash: Hex
  invoke: Invoke
  receivedAt: number
}

/** A call's first parameter, whether it gives them by position or by name. */
export function firstParameter<T>({ params }: RpcCall, name: string): T {
  return (Array.isArray(params) ? params[0] : params[name]) as T
}

const l2Price = ({ resource_bounds }: Invoke): bigint => BigInt(resource_bounds.l2_gas.max_price_per_unit)

function outbids(newer: Invoke, older: Invoke): boolean {
  const isRaised = (now: bigint, before: bigint): boolean => now >= (before * REPLACEMENT_PERCENT) / 100n
  return isRaised(BigInt(newer.tip), BigInt(older.tip)) && isRaised(l2Price(newer), l2Price(older))
}

/**
 * A model of the sequencer's pool, in front of a node that has none. A transaction that can run at once gets the
 * node's own answer. Any other waits here, and the node checks its signature only when its turn comes.
 */
export class Sequencer {
  readonly url: string
  /** Transactions that a better offer took the place of, oldest first. */
  readonly replaced: Pooled[] = []
  private waiting: Pooled[] = []
  private isPaused = false
  private minimumTip = 0n

  private constructor(
    private readonly ledger: Ledger,
    private readonly proxy: FaultProxy,
    private l2GasPrice: bigint,
  ) {
    this.url = proxy.url
    proxy.add((call) => this.receive(firstParameter(call, 'invoke_transaction')), {
      method: 'starknet_addInvokeTransaction',
    })
    this.answerForPooled('starknet_getTransactionStatus', () => ({ finality_status: 'RECEIVED' }))
    this.answerForPooled('starknet_getTransactionByHash', ({ hash, invoke }) => ({
      ...invoke,
      transaction_hash: hash,
    }))
  }

  static async start(ledger: Ledger, nodeUrl: string, l2GasPrice: bigint): Promise<Sequencer> {
    return new Sequencer(ledger, await startProxy(nodeUrl), l2GasPrice)
  }

  /** What waits for a block, oldest first. */
  get pool(): readonly Pooled[] {
    this.waiting = this.waiting.filter(({ receivedAt }) => performance.now() - receivedAt < POOL_LIFE_MS)
    return this.waiting
  }

  /** Transactions are taken, and none gets into a block. */
  pause(): Promise<void> {
    return this.change(() => {
      this.isPaused = true
    })
  }

  resume(): Promise<void> {
    return this.change(() => {
      this.isPaused = false
    })
  }

  /** As when blocks are full: a transaction with a lower tip waits. */
  requireTip(tip: bigint): Promise<void> {
    return this.change(() => {
      this.minimumTip = tip
    })
  }

  /** Takes effect in a new block. A transaction that offers less is refused, or waits if it is in the pool. */
  setL2GasPrice(price: bigint): Promise<void> {
    return this.change(async () => {
      await this.ledger.rpc('devnet_setGasPrice', { l2_gas_price_fri: Number(price), generate_block: true })
      this.l2GasPrice = price
    })
  }

  /** Forgets all that waits, as happens to each transaction after 300 s. */
  evict(): Promise<void> {
    return this.change(() => {
      this.waiting = []
    })
  }

  stop(): Promise<void> {
    return this.proxy.stop()
  }

  private change(step: () => void | Promise<void>): Promise<void> {
    return this.ledger.inTurn(async () => {
      await step()
      await this.runWaiting()
    })
  }

  private answerForPooled(method: string, result: (pooled: Pooled) => object): void {
    this.proxy.add(
      (call, next) => {
        const hash = padded(firstParameter<Hex>(call, 'transaction_hash'))
        const pooled = this.pool.find((other) => other.hash === hash)
        return pooled ? { result: result(pooled) } : next(call)
      },
      { method },
    )
  }

  private async receive(invoke: Invoke): Promise<RpcAnswer> {
    try {
      return await this.ledger.inTurn(() => this.admit(invoke))
    } catch (error) {
      if (error instanceof RpcError) return { error: error.failure }
      throw error
    }
  }

  private async admit(invoke: Invoke): Promise<RpcAnswer> {
    if (
      invoke.calldata.length > MAX_CALLDATA ||
      BigInt(invoke.resource_bounds.l2_gas.max_amount) > MAX_L2_GAS
    )
      return { error: REFUSALS.size }
    const gap = await this.nonceGap(invoke)
    if (gap < 0n || gap > MAX_NONCE_GAP) return { error: REFUSALS.nonce }
    const rival = this.pool.find(
      ({ invoke: { sender_address, nonce } }) =>
        felt(sender_address) === felt(invoke.sender_address) && felt(nonce) === felt(invoke.nonce),
    )
    if (!rival && gap === 0n && this.isWanted(invoke)) {
      const result = await this.ledger.rpc('starknet_addInvokeTransaction', [invoke])
      await this.runWaiting()
      return { result }
    }

    const hash = invokeHash(invoke, this.ledger.chainId)
    if (rival?.hash === hash) return { error: REFUSALS.duplicate }
    if (l2Price(invoke) < this.l2GasPrice) return { error: REFUSALS.price }
    if (maximumFee(invoke) > (await this.ledger.balance(invoke.sender_address)))
      return { error: REFUSALS.balance }
    if (rival && !outbids(invoke, rival.invoke)) return { error: REFUSALS.underpriced }
    if (rival) this.replaced.push(rival)
    this.waiting = [
      ...this.pool.filter((other) => other !== rival),
      { hash, invoke, receivedAt: performance.now() },
    ]
    await this.runWaiting()
    return { result: { transaction_hash: `0x${BigInt(hash).toString(16)}` } }
  }

  private async nonceGap({ sender_address, nonce }: Invoke): Promise<bigint> {
    return BigInt(nonce) - BigInt(await this.ledger.nonce(sender_address))
  }

  private isWanted(invoke: Invoke): boolean {
    return !this.isPaused && BigInt(invoke.tip) >= this.minimumTip && l2Price(invoke) >= this.l2GasPrice
  }

  private async runWaiting(): Promise<void> {
    const byNonce = [...this.pool].sort((a, b) => Number(a.invoke.nonce) - Number(b.invoke.nonce))
    for (const pooled of byNonce) {
      if (!this.isWanted(pooled.invoke) || (await this.nonceGap(pooled.invoke)) > 0n) continue
      // One that the node refuses is dropped, and its sender is not told.
      await this.ledger.rpc('starknet_addInvokeTransaction', [pooled.invoke]).catch((error) => {
        if (!(error instanceof RpcError)) throw error
      })
      this.waiting = this.waiting.filter((other) => other !== pooled)
    }
  }
}
