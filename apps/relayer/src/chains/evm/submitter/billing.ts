import type { Hex } from 'viem'
import { splitCost } from '../../../core/cost-shares.ts'
import type { MessageRecord, Spend } from '../../../core/record.ts'
import type { Transaction } from '../../../store/lane-store.ts'
import { sum } from '../../../support/numbers.ts'
import type { Chain } from '../chain.ts'
import type { Receipt } from '../types.ts'

/** Failed calls that still pass alone, for about the gas that they were simulated with: another took theirs. */
async function starvedOf(
  failures: readonly MessageRecord[],
  { signer }: Transaction,
  chain: Chain,
): Promise<MessageRecord[]> {
  const sound = await Promise.all(
    failures.map(async ({ progress: { call, gasNeeded = 0 } }) => {
      const estimate =
        call && (await chain.estimateGas({ to: call.to, data: call.data, from: signer }, undefined))
      return estimate?.success && estimate.gas <= 2 * gasNeeded
    }),
  )
  // With no culprit in sight, they share the loss.
  return sound.every(Boolean) ? [] : failures.filter((_, at) => sound[at])
}

/** What each message of a mined transaction is charged. */
export async function sharesOf(
  transaction: Transaction,
  { gasUsed, cost }: Receipt,
  failures: readonly MessageRecord[],
  chain: Chain,
): Promise<Record<Hex, Spend>> {
  const { cargo } = transaction
  const overran = failures.length > 1 && gasUsed > sum(cargo.map(({ gas }) => gas))
  const idsOf = (records: readonly MessageRecord[]): Set<Hex> =>
    new Set(records.map(({ message }) => message.id))
  const failed = idsOf(failures)
  const starved = idsOf(overran ? await starvedOf(failures, transaction, chain) : [])
  const passengers = cargo.map(({ id, gas }) => ({ gas: starved.has(id) ? 0 : gas, failed: failed.has(id) }))
  return Object.fromEntries(splitCost(passengers, gasUsed, cost).map((spend, at) => [cargo[at]?.id, spend]))
}
