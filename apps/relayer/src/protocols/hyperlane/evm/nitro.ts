import { encodeFunctionData, parseAbi, parseEther } from 'viem'
import type { EvmChain } from '../../../chains/evm/chain.ts'
import { ZERO_ADDRESS } from '../../../config/literals.ts'
import type { Call } from '../../../core/record.ts'

const NODE_INTERFACE = '0x00000000000000000000000000000000000000c8'
const ABI = parseAbi([
  'function estimateRetryableTicket(address sender, uint256 deposit, address to, uint256 l2CallValue, address excessFeeRefundAddress, address callValueRefundAddress, bytes data)',
])
/** The precompile credits the sender with this, so that its balance does not limit the estimate. */
const DEPOSIT = parseEther('1')

/** On Arbitrum an estimate includes the cost of posting to L1. This one does not; `undefined` if it fails. */
export async function executionGas(chain: EvmChain, { to, data }: Call): Promise<number | undefined> {
  const args = [ZERO_ADDRESS, DEPOSIT, to, 0n, ZERO_ADDRESS, ZERO_ADDRESS, data] as const
  const estimate = await chain.estimateGas(
    { to: NODE_INTERFACE, data: encodeFunctionData({ abi: ABI, args }) },
    undefined,
  )
  return estimate.success ? estimate.gas : undefined
}
