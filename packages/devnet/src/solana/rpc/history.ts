import type { Block, LandedTransaction } from '../ledger/ledger.ts'
import { encodeStatus, encodeTransaction } from './encoding.ts'
import {
  addressOf,
  atLeastConfirmed,
  configOf,
  flag,
  invalid,
  listOf,
  oneOf,
  optional,
  signatureOf,
  unsigned,
} from './params.ts'
import { JsonRpcError, type Methods } from './server.ts'
import { blockFor, knows, statusOf, type View, withContext } from './view.ts'

const MAX_SIGNATURES_PER_PAGE = 1_000
const MAX_STATUSES = 256
const MAX_SLOT_RANGE = 500_000
/** Without `searchTransactionHistory`, a node knows the statuses of only this many finalized blocks. */
const STATUS_CACHE_BLOCKS = 300

function find(view: View, signature: unknown, upTo: Block): LandedTransaction | undefined {
  const landed = view.ledger.transaction(signatureOf(signature))
  return landed && knows(view, landed, upTo) ? landed : undefined
}

function requireHistory({ keepsHistory }: View): void {
  if (!keepsHistory) throw new JsonRpcError(-32011, 'Transaction history is not available from this node')
}

/** Whether `a` ran before `b`. */
function precedes(a: LandedTransaction, b: LandedTransaction): boolean {
  const { transactions, slot } = a.block
  return a.block === b.block ? transactions.indexOf(a) < transactions.indexOf(b) : slot < b.block.slot
}

function blockAt({ ledger, firstSlot, tip }: View, slot: number, newest: Block): Block {
  const unavailable = new JsonRpcError(-32004, `Block not available for slot ${slot}`)
  if (slot > newest.slot) throw unavailable
  if (slot < firstSlot) {
    const text = `Block ${slot} cleaned up, does not exist on node. First available block: ${firstSlot}`
    throw new JsonRpcError(-32001, text)
  }
  const block = ledger.blocks.findLast((candidate) => candidate.slot <= slot)
  if (block?.slot === slot) return block
  // Only finality tells a skipped slot from one whose block has not arrived.
  if (slot > ledger.block('finalized', tip).slot) throw unavailable
  throw new JsonRpcError(-32007, `Slot ${slot} was skipped, or missing due to ledger jump to recent snapshot`)
}

function slotsFrom(view: View, start: number, options: unknown): number[] {
  const newest = blockFor(view, atLeastConfirmed(configOf(options)))
  const first = Math.max(start, view.firstSlot)
  return view.ledger.blocks.map(({ slot }) => slot).filter((slot) => slot >= first && slot <= newest.slot)
}

export const HISTORY_METHODS: Methods<View> = {
  getTransaction(view, [signature, options]) {
    requireHistory(view)
    const config = atLeastConfirmed(configOf(options))
    const landed = find(view, signature, blockFor(view, { commitment: config.commitment }))
    return (
      landed && {
        slot: landed.block.slot,
        blockTime: landed.block.time,
        ...encodeTransaction(landed, config),
      }
    )
  },

  /** Newest first. An unknown `before` or `until` is an error, as it is from Agave 4 on. */
  getSignaturesForAddress(view, [address, options]) {
    requireHistory(view)
    const config = atLeastConfirmed(configOf(options))
    const newest = blockFor(view, config)
    const limit = optional(config.limit, unsigned) ?? MAX_SIGNATURES_PER_PAGE
    if (limit === 0 || limit > MAX_SIGNATURES_PER_PAGE) throw invalid('Invalid limit; max 1000')
    const [before, until] = [config.before, config.until].map((bound) =>
      optional(bound, (signature) => {
        const landed = find(view, signature, newest)
        if (!landed) throw new JsonRpcError(-32020, `Transaction ${signature} not found`)
        return landed
      }),
    )
    return view.ledger
      .transactionsOf(addressOf(address))
      .filter((landed) => knows(view, landed, newest))
      .filter((landed) => (!before || precedes(landed, before)) && (!until || precedes(until, landed)))
      .slice(-limit)
      .reverse()
      .map((landed) => ({
        signature: landed.signature,
        slot: landed.block.slot,
        err: landed.err,
        memo: null,
        blockTime: landed.block.time,
        confirmationStatus: statusOf(view, landed),
      }))
  },

  getSignatureStatuses(view, [signatures, options]) {
    const { tip } = view
    const searches = flag(configOf(options).searchTransactionHistory)
    if (searches) requireHistory(view)
    const statuses = listOf(signatures, MAX_STATUSES, (signature) => {
      const landed = find(view, signature, tip)
      if (!landed || (!searches && landed.block.height <= tip.heights.finalized - STATUS_CACHE_BLOCKS))
        return null
      const confirmationStatus = statusOf(view, landed)
      const confirmations = confirmationStatus === 'finalized' ? null : tip.height - landed.block.height
      return { slot: landed.block.slot, confirmations, ...encodeStatus(landed.err), confirmationStatus }
    })
    return withContext(tip, statuses)
  },

  getBlock(view, [slot, options]) {
    requireHistory(view)
    const config = atLeastConfirmed(configOf(options))
    const block = blockAt(view, unsigned(slot), blockFor(view, { commitment: config.commitment }))
    const details = oneOf(config.transactionDetails, ['full', 'signatures', 'none'], 'full')
    const { transactions, parent = block } = block
    return {
      blockHeight: block.height,
      blockTime: block.time,
      blockhash: block.blockhash,
      parentSlot: parent.slot,
      previousBlockhash: parent.blockhash,
      rewards: config.rewards === false ? undefined : [],
      signatures: details === 'signatures' ? transactions.map(({ signature }) => signature) : undefined,
      transactions:
        details === 'full' ? transactions.map((landed) => encodeTransaction(landed, config)) : undefined,
    }
  },

  getBlocks(view, [startSlot, second, third]) {
    const start = unsigned(startSlot)
    const [wanted, options] =
      typeof second === 'number' ? [unsigned(second), third] : [start + MAX_SLOT_RANGE, third ?? second]
    const end = Math.min(wanted, blockFor(view, atLeastConfirmed(configOf(options))).slot)
    if (end - start > MAX_SLOT_RANGE) throw invalid(`Slot range too large; max ${MAX_SLOT_RANGE}`)
    return slotsFrom(view, start, options).filter((slot) => slot <= end)
  },

  getBlocksWithLimit(view, [start, limit, options]) {
    if (unsigned(limit) > MAX_SLOT_RANGE) throw invalid(`Limit too large; max ${MAX_SLOT_RANGE}`)
    return slotsFrom(view, unsigned(start), options).slice(0, unsigned(limit))
  },

  getBlockTime: (view, [slot]) => blockAt(view, unsigned(slot), view.tip).time,
  getFirstAvailableBlock: ({ firstSlot }) => firstSlot,
  minimumLedgerSlot: ({ firstSlot }) => firstSlot,
}
