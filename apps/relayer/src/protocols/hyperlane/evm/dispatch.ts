import { encodeHookMetadata, wordAt } from '@ferry/codec'
import { type Address, encodeFunctionData, parseAbi } from 'viem'
import type { EvmChain } from '../../../chains/evm/chain.ts'
import { describeRevert } from '../../../chains/evm/revert.ts'
import type { DispatchQuote, OutgoingMessage } from '../contracts.ts'
import { CONTRACT_ERRORS } from './errors.ts'

const MAILBOX = parseAbi([
  'function quoteDispatch(uint32 destination, bytes32 recipient, bytes body, bytes metadata) view returns (uint256)',
  'function dispatch(uint32 destination, bytes32 recipient, bytes body, bytes metadata) payable returns (bytes32)',
])

/** The mailbox's fee for a message, and the call that pays it and dispatches the message. */
export async function quoteDispatch(
  chain: EvmChain,
  draft: OutgoingMessage,
  refundTo: Address,
): Promise<DispatchQuote> {
  const metadata =
    draft.gas === undefined
      ? '0x'
      : encodeHookMetadata({ msgValue: 0n, gasLimit: draft.gas, refundAddress: refundTo })
  const args = [draft.destination, draft.recipient, draft.body, metadata] as const
  const to = chain.config.mailbox
  const { success, data } = await chain.call({
    to,
    from: refundTo,
    data: encodeFunctionData({ abi: MAILBOX, functionName: 'quoteDispatch', args }),
  })
  if (!success) return { ok: false, problem: describeRevert(data, CONTRACT_ERRORS) }
  const fee = BigInt(wordAt(data, 0))
  const dispatch = encodeFunctionData({ abi: MAILBOX, functionName: 'dispatch', args })
  return { ok: true, fee, call: { to, data: dispatch, value: `${fee}` } }
}
