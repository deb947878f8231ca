import { addressWord } from '@ferry/codec'
import { LRUCache } from 'lru-cache'
import type { Address, Hex } from 'viem'
import type { EvmChain } from '../../../chains/evm/chain.ts'
import { copyNumbers } from '../../../chains/evm/log-sources.ts'
import { receiptLogs, unnumbered } from '../../../chains/evm/receipt-logs.ts'
import { quantity, readLogs } from '../../../chains/evm/replies.ts'
import type { Log } from '../../../chains/evm/types.ts'
import type { Priority } from '../../../core/request-budget.ts'
import { isRpcError, RpcError } from '../../../core/rpc-error.ts'
import { systemClock } from '../../../support/clock.ts'
import { chunk, groupBy } from '../../../support/collections.ts'
import { TOPICS } from './abi.ts'

const REMEMBERED_TRANSACTIONS = 20_000
const RECEIPTS_AT_ONCE = 16
const MAX_REPLY_BYTES = 8 * 2 ** 20
/** How long receipts are used after the RPC has turned down a log query that names no contract. */
const REFUSED_MS = 60_000

const topicOf = (address: Address): Hex => `0x${addressWord(address)}`
const isPayment = (log: Log, paymaster: Address): boolean =>
  log.address === paymaster && log.topics[0] === TOPICS.gasPayment

/** Tells a payment from the others of its transaction. */
const paymentKey = ({ topics, data }: Log, copy: number): string => `${topics}${data}:${copy}`

/**
 * The token of each payment in one, by its key, among one transaction's logs. The paymaster's event is the same for every currency, but
 * it pulls a token just before it emits one. Amounts are not compared, as a token may take a fee.
 */
function tokenPaymentsIn(logs: readonly Log[], paymaster: Address): Record<string, Address> {
  const isTransferIn = (log: Log | undefined): boolean =>
    log?.topics.length === 3 && log.topics[0] === TOPICS.transfer && log.topics[2] === topicOf(paymaster)
  const steps = logs.filter((log) => isPayment(log, paymaster) || isTransferIn(log))
  const copies = copyNumbers(steps)
  return Object.fromEntries(
    steps.flatMap((log, at) => {
      const before = steps[at - 1]
      return before && isPayment(log, paymaster) && isTransferIn(before)
        ? [[paymentKey(log, copies[at] ?? 0), before.address]]
        : []
    }),
  )
}

/** Finds out which of a paymaster's gas payments were made in an ERC-20 fee token. It asks apart from the index's own log filter. */
export class TokenPayments {
  readonly #chain: EvmChain
  readonly #paymaster: Address
  /** Payments are read several times. */
  readonly #known = new LRUCache<string, Record<string, Address>>({ max: REMEMBERED_TRANSACTIONS })
  #refusedUntil = 0

  constructor(chain: EvmChain, paymaster: Address) {
    this.#chain = chain
    this.#paymaster = paymaster
  }

  /** Those of these logs that are payments in a token, each with its token. It throws an `RpcError` when it cannot tell. */
  async among(logs: readonly Log[], priority?: Priority): Promise<Map<Log, Address>> {
    const payments = logs.filter((log) => isPayment(log, this.#paymaster))
    const placeOf = ({ blockHash, transactionHash }: Log): string => blockHash + transactionHash
    const verdicts = new Map(payments.map((log) => [placeOf(log), this.#known.get(placeOf(log))]))
    const unknown = payments.filter((log) => !verdicts.get(placeOf(log)))
    const queried = groupBy(await this.#withTransfers(unknown, priority), placeOf)
    for (const some of chunk([...groupBy(unknown, placeOf)], RECEIPTS_AT_ONCE))
      await Promise.all(
        some.map(async ([place, own]) => {
          const found = queried.get(place) ?? []
          // A reply that lacks one of the payments may lack a transfer too.
          const isWhole = found.filter((log) => isPayment(log, this.#paymaster)).length >= own.length
          const tokens = tokenPaymentsIn(
            isWhole ? found : await this.#logsBeside(own[0] as Log, priority),
            this.#paymaster,
          )
          verdicts.set(place, tokens)
          this.#known.set(place, tokens)
        }),
      )
    const copies = copyNumbers(payments)
    return new Map(
      payments.flatMap((log, at) => {
        const token = verdicts.get(placeOf(log))?.[paymentKey(log, copies[at] ?? 0)]
        return token ? [[log, token]] : []
      }),
    )
  }

  /** One query finds both kinds, in order: a transfer's recipient and a payment's destination are the third topic. */
  async #withTransfers(payments: readonly Log[], priority?: Priority): Promise<Log[]> {
    if (payments.length === 0 || systemClock.uptime() < this.#refusedUntil) return []
    const blocks = payments.map(({ blockNumber }) => blockNumber).sort((a, b) => a - b)
    const destinations = new Set(payments.map(({ topics }) => topics[2]))
    const filter = {
      topics: [[TOPICS.transfer, TOPICS.gasPayment], null, [topicOf(this.#paymaster), ...destinations]],
      fromBlock: quantity(blocks[0] ?? 0),
      toBlock: quantity(blocks.at(-1) ?? 0),
    }
    try {
      return await this.#chain.rpc.query<Log[]>({
        method: 'eth_getLogs',
        params: [filter],
        read: readLogs,
        agreedPart: unnumbered,
        maxBytes: MAX_REPLY_BYTES,
        mayOverload: true,
        priority,
      })
    } catch (error) {
      if (!isRpcError(error)) throw error
      this.#refusedUntil = systemClock.uptime() + REFUSED_MS
      return []
    }
  }

  /** Every log of its transaction. A node that no longer finds an old one by hash may still have its block's receipts. */
  async #logsBeside({ transactionHash, blockNumber }: Log, priority?: Priority): Promise<Log[]> {
    const chain = this.#chain
    const all =
      (await chain.receipt(transactionHash, priority))?.logs ??
      (await receiptLogs(chain.rpc, blockNumber, 0, false, priority))
    const logs = all?.filter((log) => log.transactionHash === transactionHash) ?? []
    if (logs.length > 0) return logs
    throw new RpcError('unknown-block', `the RPC has no receipt for the gas payment in ${transactionHash}`)
  }
}
