import type { Hex } from '@ferry/codec'
import { z } from 'zod'
import { isRpcError } from '../../../core/rpc-error.ts'
import { chunk } from '../../../support/collections.ts'
import type { SolanaChain } from '../chain.ts'
import { toSignature } from '../ids.ts'
import { slotReply } from '../replies.ts'
import type { FinalBlock, Observation } from './progress.ts'

const SIGNATURES_PER_REQUEST = 256

const statusReply = z
  .object({
    slot: slotReply,
    err: z.unknown(),
    confirmationStatus: z.enum(['processed', 'confirmed', 'finalized']).nullish(),
  })
  .transform(({ slot, err, confirmationStatus }) => ({ slot, err, level: confirmationStatus ?? 'processed' }))
const epochReply = z.object({ absoluteSlot: slotReply, blockHeight: slotReply })

async function ask(
  chain: SolanaChain,
  signatures: Hex[],
  searchTransactionHistory: boolean,
): Promise<Observation[]> {
  const params = [signatures.map(toSignature), { searchTransactionHistory }]
  const shape = z.array(statusReply.nullable()).length(signatures.length)
  const { slot, value } = await chain.requestAtSlot('getSignatureStatuses', params, shape, {
    subjective: true,
  })
  return value.map((status) => ({ status: status ?? undefined, nodeSlot: slot }))
}

/** A node has only the last two minutes at hand. `deep` has it search its history too, if it keeps one. */
export async function observe(
  chain: SolanaChain,
  signatures: readonly Hex[],
  deep: boolean,
): Promise<Observation[]> {
  const pages = chunk(signatures, SIGNATURES_PER_REQUEST).map((page) =>
    ask(chain, page, deep).catch((error: unknown) => {
      if (deep && isRpcError(error, 'pruned', 'other')) return ask(chain, page, false)
      throw error
    }),
  )
  return (await Promise.all(pages)).flat()
}

/** Blockhashes expire by height, and nodes say how far they are by slot. This one call gives both. */
export async function finalBlock(chain: SolanaChain): Promise<FinalBlock> {
  const params = [{ commitment: 'finalized' }]
  const { absoluteSlot, blockHeight } = await chain.request('getEpochInfo', params, epochReply, {
    subjective: true,
  })
  chain.slots.finalized.saw(absoluteSlot)
  return { slot: absoluteSlot, height: blockHeight }
}
