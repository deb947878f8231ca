import type { Diagnosis } from '../../../core/diagnosis.ts'
import { ok, problem, warning } from '../../../core/diagnosis.ts'
import { feeAboveCap } from '../../../core/send-waits.ts'
import { amount } from '../../../support/format.ts'
import type { EvmChain } from '../chain.ts'
import { coversBaseFee, feesFor } from '../submitter/pricing/fees.ts'
import { MarketWatch } from '../submitter/pricing/market.ts'

/** A round figure for the gas limit of one delivery that is sent alone. */
const DELIVERY_GAS = 300_000n
const FEW_DELIVERIES = 50n

/** Whether each key can pay for deliveries at today's fees. */
export async function checkSigners(chain: EvmChain): Promise<Diagnosis[]> {
  const { name, nativeToken, transactionOverrides, batchContractAddress } = chain.config

  const head = await chain.latest.get(0)
  const fees = feesFor(await new MarketWatch(chain).at(head), transactionOverrides)
  const cost = fees.price * DELIVERY_GAS
  const diagnoses = await Promise.all(
    chain.signers.map(async ({ address }) => {
      const balance = await chain.balance(address)
      const has = `${address} has ${amount(balance, nativeToken)}`
      const fix = `Fund it on ${name}.`
      if (balance < cost)
        return problem('balance', `${has}, and one delivery may cost ${amount(cost, nativeToken)}.`, fix)
      if (balance < cost * FEW_DELIVERIES)
        return warning('balance', `${has}, enough for about ${balance / cost} deliveries.`, fix)
      return ok('balance', `${has}.`)
    }),
  )
  if (!coversBaseFee(fees, head.baseFee))
    diagnoses.push(
      problem(
        'fees',
        feeAboveCap(chain.config, head.baseFee, fees.price).detail,
        `Raise the cap in chains.${name}.transactionOverrides.`,
      ),
    )
  if (!chain.multicall)
    diagnoses.push(
      warning(
        'batching',
        `There is no Multicall3 at ${batchContractAddress}, so each message takes a transaction of its own.`,
        `Set chains.${name}.batchContractAddress.`,
      ),
    )
  return diagnoses
}
