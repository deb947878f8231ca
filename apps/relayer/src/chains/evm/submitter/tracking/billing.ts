import type { Hex } from 'viem'
import { splitCost } from '../../../../core/cost-shares.ts'
import type { MessageRecord, Spend } from '../../../../core/record.ts'
import { sum } from '../../../../support/numbers.ts'
import type { Block, Receipt } from '../../types.ts'
import type { PricedSimulation } from '../planning/priced-simulation.ts'
import type { Transaction } from '../transaction.ts'

/** Failed calls that still pass alone, for about the gas that they were simulated with. */
async function soundAmong(
  failures: readonly MessageRecord[],
  { signer }: Transaction,
  priced: PricedSimulation,
  head: Block,
): Promise<MessageRecord[]> {
  const sound = await Promise.all(
    failures.map(async ({ progress: { call, gasNeeded = 0 } }) => {
      const estimate =
        call && (await priced.estimateGas({ to: call.to, data: call.data, from: signer }, head, undefined))
      return estimate?.success && estimate.gas <= 2 * gasNeeded
    }),
  )
  return failures.filter((_, at) => sound[at])
}

/**
 * What each message of a mined transaction is charged. A call that failed because another took its gas pays
 * nothing. If no simulation shows which one took it, the failed calls get no share, and their cost is overhead.
 */
export async function sharesOf(
  transaction: Transaction,
  { gasUsed, cost }: Receipt,
  failures: readonly MessageRecord[],
  priced: PricedSimulation,
  head: Block,
): Promise<Record<Hex, Spend>> {
  const { messages } = transaction
  const overran = messages.length > 1 && gasUsed > sum(messages.map(({ gas }) => gas))
  const idsOf = (records: readonly MessageRecord[]): Set<Hex> =>
    new Set(records.map(({ message }) => message.id))
  const failed = idsOf(failures)
  const sound = idsOf(overran ? await soundAmong(failures, transaction, priced, head) : [])
  const hasCulprit = sound.size < failed.size
  const items = messages.map(({ id, gas }) => ({
    gas: hasCulprit && sound.has(id) ? 0 : gas,
    failed: failed.has(id),
  }))
  const spends = splitCost(items, gasUsed, cost)
  return Object.fromEntries(
    messages.flatMap(({ id }, at) => (hasCulprit || !sound.has(id) ? [[id, spends[at] as Spend]] : [])),
  )
}
