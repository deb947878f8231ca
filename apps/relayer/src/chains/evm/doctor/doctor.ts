import type { ChainDoctor } from '../../../core/chain-driver.ts'
import { HEX_IDS } from '../../../core/chain-ids.ts'
import { type Diagnosis, problem, warning } from '../../../core/diagnosis.ts'
import { feeAboveCap } from '../../../core/sending/send-waits.ts'
import { checkBalances, checkEndpoints } from '../../rpc/doctor.ts'
import type { EvmChain } from '../chain.ts'
import { coversBaseFee, feesFor } from '../submitter/fees.ts'
import { MarketWatch } from '../submitter/market.ts'
import { checkAbilities } from './abilities.ts'

/** A round figure for the gas limit of one delivery that is sent alone. */
const DELIVERY_GAS = 300_000n

/** Whether each key can pay for deliveries at today's fees. */
async function checkSigners(chain: EvmChain): Promise<Diagnosis[]> {
  const { name, transactionOverrides, batchContractAddress, maxBatchSize } = chain.config
  const head = await chain.latest.get(0)
  const fees = feesFor(await new MarketWatch(chain).at(head), transactionOverrides)
  const diagnoses = await checkBalances(chain, HEX_IDS, { each: fees.price * DELIVERY_GAS, kept: 0n })
  if (!coversBaseFee(fees, head.baseFee))
    diagnoses.push(
      problem(
        'fees',
        feeAboveCap(chain.config, head.baseFee, fees.price).detail,
        `Raise the cap in chains.${name}.transactionOverrides.`,
      ),
    )
  if (!chain.multicall && maxBatchSize !== 1)
    diagnoses.push(
      warning(
        'batching',
        `There is no Multicall3 at ${batchContractAddress}, so each message takes a transaction of its own.`,
        `Ferry works without it: set chains.${name}.maxBatchSize to 1 to accept that. To batch, deploy Multicall3 and set chains.${name}.batchContractAddress.`,
      ),
    )
  return diagnoses
}

export function evmDoctor(chain: EvmChain): ChainDoctor {
  return {
    endpoints: () =>
      checkEndpoints(chain, ({ chainId, height }) => `serves chain id ${chainId}, at block ${height}`),
    indexing: () => checkAbilities(chain),
    signers: () => checkSigners(chain),
  }
}
