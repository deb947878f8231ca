import type { Hex } from '@ferry/codec'
import { sleep } from '@ferry/io/timing'
import type { ChainDriver } from '../../../core/chain-driver.ts'
import type { Holding, PaymasterReader } from '../../../core/income/paymaster.ts'
import type { Estimate } from '../../../core/sending/send-gate.ts'
import { revertReason, simulate } from '../../standalone/transact.ts'

/** A rollup's fee oracle is left alone for 10 s after it has failed, so this many tries ask it twice. */
const PRICING_TRIES = 12
const PRICING_PAUSE_MS = 1_000

/** `skipped` is routine, and `problem` needs a person. Each `reason` is a sentence. */
export type Verdict =
  /** `limit` is the most that the claim may cost and still be worth it. */
  { status: 'ready'; limit: bigint } | { status: 'skipped' | 'problem'; reason: string }

export interface ClaimPlan {
  holding?: Holding
  maxCost?: bigint
  verdict: Verdict
}

export interface ClaimOrder {
  chain: ChainDriver
  reader: PaymasterReader
  paymaster: Hex
  token: Hex | undefined
  from: Hex | undefined
  /** Those for which the paymaster may price a fee token. */
  domains: readonly number[]
}

const problem = (reason: string): Verdict => ({ status: 'problem', reason })

/** `worth` is in the chain's own token, as are the cost and the paying key's `funds`. What is not known counts as the worst. */
export function judgeClaim(
  worth: bigint | undefined,
  { maxCost, lacksDataFee }: Extract<Estimate, { status: 'passes' }>['quote'],
  funds: bigint | undefined,
): Verdict {
  if (lacksDataFee)
    return problem('The chain’s oracle does not give its L1 data fee, so the cost is not known.')
  if (worth === undefined)
    return problem(
      'The paymaster has no price for this token and a relayed chain, so its worth is not known.',
    )
  if (worth <= maxCost) return { status: 'skipped', reason: 'It is worth no more than the claim may cost.' }
  if (funds !== undefined && funds < maxCost) return problem('The key cannot pay for the claim. Fund it.')
  return { status: 'ready', limit: worth - 1n }
}

async function estimateOf({ chain, from }: ClaimOrder, { claim }: Holding): Promise<Estimate> {
  for (let tries = 1; ; tries++) {
    const estimate = await simulate(chain, claim, from)
    if (estimate.status !== 'passes' || !estimate.quote.lacksDataFee || tries === PRICING_TRIES)
      return estimate
    await sleep(PRICING_PAUSE_MS)
  }
}

/** It sends nothing. Throws an `RpcError` when a request fails. */
export async function planClaim(order: ClaimOrder): Promise<ClaimPlan> {
  const { chain, reader, paymaster, token, from, domains } = order
  const holding = await reader.holding(paymaster, token)
  if ('problem' in holding) return { verdict: problem(`${holding.problem}.`) }
  const { beneficiary, unclaimed } = holding
  if (unclaimed === 0n)
    return { holding, verdict: { status: 'skipped', reason: 'There is nothing to claim.' } }
  if (BigInt(beneficiary) === 0n)
    return {
      holding,
      verdict: problem('Its beneficiary is the zero address, so a claim would burn the funds.'),
    }

  const estimate = await estimateOf(order, holding)
  if (estimate.status === 'held')
    return { holding, verdict: problem(`${estimate.wait.detail} ${estimate.wait.remedy}`) }
  if (estimate.status !== 'passes')
    return { holding, verdict: problem(`The claim would revert: ${revertReason(chain, estimate)}.`) }
  const [worth, funds] = await Promise.all([
    token ? reader.worth?.(paymaster, token, unclaimed, domains) : unclaimed,
    from && chain.balance(from),
  ])
  return { holding, maxCost: estimate.quote.maxCost, verdict: judgeClaim(worth, estimate.quote, funds) }
}
