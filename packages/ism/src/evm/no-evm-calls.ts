import type { CallResult, ChainReader } from '../types/chain.ts'

const revert = async (): Promise<CallResult> => ({ success: false, data: '0x' })

/** What a plug-in sees of an origin that is not an EVM chain: every call reverts, and no receipt is known. */
export const NO_EVM_CALLS: ChainReader = {
  read: revert,
  simulate: revert,
  transactionLogs: async () => undefined,
}
