import type { ServerResponse } from 'node:http'
import { LoopbackServer } from '../../http.ts'
import type { Block, Ledger } from '../ledger/ledger.ts'
import { hasValidSignatures, type Transaction } from '../ledger/transaction.ts'
import { ACCOUNT_METHODS } from './accounts.ts'
import { CLUSTER_METHODS } from './cluster.ts'
import { HISTORY_METHODS } from './history.ts'
import { SENDING_METHODS } from './sending.ts'
import { jsonRpcListener, sendJson } from './server.ts'
import type { View } from './view.ts'

const METHODS = { ...ACCOUNT_METHODS, ...CLUSTER_METHODS, ...HISTORY_METHODS, ...SENDING_METHODS }

/**
 * A JSON-RPC endpoint on a ledger, which follows Agave's and shares no code with Ferry. Each has its own faults.
 * It has no WebSocket, parsed accounts or instructions, version 1 transactions, long-term storage or token balances.
 * Its errors for skipped slots, pruned history and lag come from Agave's source, as no lone validator shows them.
 */
export class SolanaNode extends LoopbackServer {
  /** Every transaction that `sendTransaction` accepted, repeats included. */
  readonly received: Transaction[] = []
  /** It stays this many blocks behind. */
  lag = 0
  /** It knows nothing after this slot. */
  stalledAt: number | undefined
  /** It has no transaction or block from before this slot. Accounts are not affected. */
  historyFrom = 0
  /** Without history it refuses every method that reads old transactions, as a validator does by default. */
  keepsHistory = true
  servesProgramAccounts = true
  /** It cannot read a versioned transaction, like a rollup that serves Solana's RPC with software of its own. */
  isLegacyOnly = false
  /** It accepts this many more transactions, and loses them. May be `Infinity`. */
  dropNext = 0
  /** Requests above this number in each second get HTTP 429. */
  requestsPerSecond = Number.POSITIVE_INFINITY
  /** How many requests got HTTP 429. */
  throttled = 0
  private delayed: Transaction[] | undefined
  private window = { second: 0, requests: 0 }

  constructor(
    port: number,
    private readonly ledger: Ledger,
  ) {
    super(
      port,
      jsonRpcListener(METHODS, (_request, response) => this.admit(response)),
    )
  }

  /** Accepts transactions and keeps them back. The function that it returns lands those that are still valid. */
  delayTransactions(): () => void {
    const delayed: Transaction[] = []
    this.delayed = delayed
    return () => {
      this.delayed = undefined
      for (const transaction of delayed.splice(0)) this.land(transaction)
    }
  }

  private admit(response: ServerResponse): View | undefined {
    const second = Math.floor(performance.now() / 1_000)
    if (this.window.second !== second) this.window = { second, requests: 0 }
    if (++this.window.requests > this.requestsPerSecond) {
      this.throttled++
      const error = { code: 429, message: 'Too many requests for a specific RPC call' }
      sendJson(response.setHeader('retry-after', '1'), 429, { jsonrpc: '2.0', error, id: null })
      return undefined
    }
    const { ledger, keepsHistory, servesProgramAccounts, isLegacyOnly } = this
    const genesis = ledger.blocks[0] as Block
    const height = ledger.head.height - this.lag
    const lastSlot = this.stalledAt ?? Number.POSITIVE_INFINITY
    return {
      ledger,
      tip: ledger.blocks.findLast((block) => block.height <= height && block.slot <= lastSlot) ?? genesis,
      firstSlot: Math.max(this.historyFrom, genesis.slot),
      keepsHistory,
      servesProgramAccounts,
      isLegacyOnly,
      forward: (transaction) => this.forward(transaction),
    }
  }

  private forward(transaction: Transaction): void {
    this.received.push(transaction)
    if (this.dropNext > 0) this.dropNext--
    else if (this.delayed) this.delayed.push(transaction)
    else this.land(transaction)
  }

  private land(transaction: Transaction): void {
    if (hasValidSignatures(transaction)) this.ledger.execute(transaction)
  }
}
