import { LEADER } from '../keys.ts'
import { BLOCKHASH_LIFETIME, type LandedTransaction } from '../ledger/ledger.ts'
import { computeBudgetOf, feeOf, writableKeys } from '../ledger/transaction.ts'
import { addressOf, blockhashOf, configOf, listOf, messageOf } from './params.ts'
import type { Methods } from './server.ts'
import { API_VERSION, blockFor, requireHealth, type View, withContext } from './view.ts'

const SLOTS_PER_EPOCH = 432_000
const MAX_FEE_ACCOUNTS = 128
const FEE_CACHE_BLOCKS = 150

function lowestPrice(transactions: readonly LandedTransaction[]): number {
  const prices = transactions.map(({ message }) => Number(computeBudgetOf(message).unitPrice))
  return prices.length > 0 ? Math.min(...prices) : 0
}

export const CLUSTER_METHODS: Methods<View> = {
  getSlot: (view, [options]) => blockFor(view, configOf(options)).slot,
  getBlockHeight: (view, [options]) => blockFor(view, configOf(options)).height,
  getGenesisHash: ({ ledger }) => ledger.blocks[0]?.blockhash,
  getVersion: () => ({ 'solana-core': API_VERSION, 'feature-set': 0 }),

  getSlotLeader(view, [options]) {
    blockFor(view, configOf(options))
    return LEADER.base58
  },

  getHealth(view) {
    requireHealth(view)
    return 'ok'
  },

  getEpochInfo(view, [options]) {
    const { slot, height } = blockFor(view, configOf(options))
    return {
      absoluteSlot: slot,
      blockHeight: height,
      epoch: Math.floor(slot / SLOTS_PER_EPOCH),
      slotIndex: slot % SLOTS_PER_EPOCH,
      slotsInEpoch: SLOTS_PER_EPOCH,
      transactionCount: view.ledger.blocks.reduce(
        (total, block) => total + (block.slot <= slot ? block.transactions.length : 0),
        0,
      ),
    }
  },

  getLatestBlockhash(view, [options]) {
    const block = blockFor(view, configOf(options))
    return withContext(block, {
      blockhash: block.blockhash,
      lastValidBlockHeight: block.height + BLOCKHASH_LIFETIME,
    })
  },

  isBlockhashValid(view, [blockhash, options]) {
    const block = blockFor(view, configOf(options))
    return withContext(block, view.ledger.isBlockhashValid(blockhashOf(blockhash), block))
  },

  getFeeForMessage(view, [encoded, options]) {
    const block = blockFor(view, configOf(options))
    const message = messageOf(encoded)
    return withContext(
      block,
      view.ledger.isBlockhashValid(message.recentBlockhash, block) ? feeOf(message) : null,
    )
  },

  /** For each recent block, the lowest price that would have bought a write to all of the accounts. */
  getRecentPrioritizationFees({ ledger, tip }, [addresses]) {
    const accounts = listOf(addresses ?? [], MAX_FEE_ACCOUNTS, addressOf)
    const recent = ledger.blocks.filter(({ slot }) => slot < tip.slot).slice(-FEE_CACHE_BLOCKS)
    return recent.map(({ slot, transactions }) => {
      const writers = accounts.map((key) =>
        transactions.filter(({ message }) => writableKeys(message).includes(key)),
      )
      return { slot, prioritizationFee: Math.max(...[transactions, ...writers].map(lowestPrice)) }
    })
  },
}
