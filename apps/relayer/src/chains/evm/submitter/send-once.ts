import { setTimeout as delay } from 'node:timers/promises'
import type { Address, Hex } from 'viem'
import type { SendOrder, Sent } from '../../../core/chain-driver.ts'
import type { Call, Obstacle } from '../../../core/record.ts'
import { isRpcError } from '../../../core/rpc-error.ts'
import { feeAboveCap, missingSigner, unfunded } from '../../../core/send-waits.ts'
import type { EvmChain } from '../chain.ts'
import { gasLimitFor } from '../gas-limits.ts'
import type { Signer } from '../signers/signer.ts'
import { minedTransaction } from '../source.ts'
import { overByteLimitOf } from './planning/estimate.ts'
import { coversBaseFee, type Fees, feesFor } from './pricing/fees.ts'
import { MarketWatch } from './pricing/market.ts'
import { RollupFees } from './pricing/rollup-fees.ts'
import { maxCostOf, type Payload, sign } from './signing.ts'

const RECEIPT_POLL_MS = 250
/** A relayer that shares the key may take the nonce first. */
const NONCE_TRIES = 3

export type Priced = { ok: true; payload: Payload; fees: Fees } | { ok: false; obstacle: Obstacle }

/** The gas limit and fees that the submitter would give a call, unless its caps or balance forbid it. */
export async function price(chain: EvmChain, from: Address, call: Call, estimate: number): Promise<Priced> {
  const { config } = chain
  const [head, balance] = await Promise.all([chain.latest.get(0), chain.balance(from)])
  const fees = feesFor(await new MarketWatch(chain).at(head), config.transactionOverrides)
  if (!coversBaseFee(fees, head.baseFee))
    return { ok: false, obstacle: feeAboveCap(config, head.baseFee, fees.price) }
  const obstacle = overByteLimitOf(call, config)
  if (obstacle) return { ok: false, obstacle }
  const { to, data, value = '0' } = call
  const payload = { to, data, value: BigInt(value), gas: gasLimitFor(estimate, head.gasLimit, config) }
  const cost = maxCostOf(payload, fees) + (await new RollupFees(chain).atMost(payload))
  return balance < cost
    ? { ok: false, obstacle: unfunded(config, [from], cost) }
    : { ok: true, payload, fees }
}

async function broadcast(chain: EvmChain, signer: Signer, payload: Payload, fees: Fees): Promise<Hex> {
  for (let attempt = 1; ; attempt++) {
    const nonce = await chain.transactionCount(signer.address, 'pending')
    const { raw, hash } = await sign(signer, chain.chainId, nonce, payload, fees)
    try {
      await chain.broadcast(raw)
      return hash
    } catch (error) {
      // With no reply, the node may well have it, and a second transaction could do the same thing twice.
      if (isRpcError(error, 'timeout', 'unavailable')) return hash
      if (!isRpcError(error, 'nonce-low', 'underpriced') || attempt === NONCE_TRIES) throw error
      if (await chain.receipt(hash)) return hash
    }
  }
}

/** Sends one transaction and waits for its receipt. Nothing is stored, so it is never replaced. */
export async function sendOnce(
  chain: EvmChain,
  { call, from, quote, timeoutMs, onSent }: SendOrder,
): Promise<Sent> {
  const signer = chain.signers.find(({ address }) => address === from)
  if (!signer) return { ok: false, obstacle: missingSigner(from) }
  const priced = await price(chain, signer.address, call, quote.gas)
  if (!priced.ok) return priced
  const hash = await broadcast(chain, signer, priced.payload, priced.fees)
  onSent(hash)
  const deadline = Date.now() + timeoutMs
  for (let isLast = false; !isLast; ) {
    isLast = Date.now() >= deadline
    // The transaction is out, so an RPC that falters must not end the wait.
    const receipt = await chain.receipt(hash).catch(() => undefined)
    if (receipt)
      return {
        ok: true,
        transaction: await minedTransaction(chain, receipt),
        outcomeFor: (record) => chain.sources.outcome(record, receipt),
      }
    if (!isLast) await delay(Math.max(RECEIPT_POLL_MS, chain.pollIntervalMs / 2))
  }
  const detail = `Transaction ${hash} was not mined on ${chain.name} within ${timeoutMs / 1_000} s.`
  const remedy = 'It may still be mined: look it up before you send another.'
  return { ok: false, hash, obstacle: { reason: 'not-mined', detail, remedy } }
}
