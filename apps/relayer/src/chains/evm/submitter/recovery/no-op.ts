import { type Address, zeroAddress } from 'viem'
import type { EvmChain } from '../../chain.ts'
import { TRANSACTION_GAS } from '../../gas-limits.ts'
import type { Payload } from '../signing.ts'

/** A transfer of nothing. Rollups charge more than the usual gas for one, so with no estimate there is none. */
export async function noOpFor(chain: EvmChain, from: Address): Promise<Payload | undefined> {
  // A key that has delegated to a contract (EIP-7702) may refuse a call from itself.
  for (const to of [from, zeroAddress]) {
    const estimate = await chain.estimateGas({ to, data: '0x', from }, undefined)
    if (estimate.success && estimate.gas > 0)
      return {
        to,
        data: '0x',
        value: 0n,
        gas: estimate.gas > TRANSACTION_GAS ? estimate.gas * 2 : TRANSACTION_GAS,
      }
  }
  return undefined
}
