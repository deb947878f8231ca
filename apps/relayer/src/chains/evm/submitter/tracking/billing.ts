import type { Hex } from 'viem'
import { splitCost } from '../../../../core/cost-shares.ts'
import type { MessageRecord, Spend } from '../../../../core/record.ts'
import { sum } from '../../../../support/numbers.ts'
import type { Block, Receipt } from '../../types.ts'
import type { PricedSimulation } from '../planning/priced-simulation.ts'
import type { Transaction } from '../transaction.ts'

/** Failed calls that still pass alone, for about the gas that they were simulated with: another took theirs. */
async function outOfGasAmong(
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
  // If every failed call passes alone, none can be told to have taken the gas, so they share the cost.
  return sound.every(Boolean) ? [] : failures.filter((_, at) => sound[at])
}

/** What each message of a mined transaction is charged. */
export async function sharesOf(
  transaction: Transaction,
  { gasUsed, cost }: Receipt,
  failures: readonly MessageRecord[],
  priced: PricedSimulation,
  head: Block,
): Promise<Record<Hex, Spend>> {
  const { messages } = transaction
  const overran = failures.length > 1 && gasUsed > sum(messages.map(({ gas }) => gas))
  const idsOf = (records: readonly MessageRecord[]): Set<Hex> =>
    new Set(records.map(({ message }) => message.id))
  const failed = idsOf(failures)
  const outOfGas = idsOf(overran ? await outOfGasAmong(failures, transaction, priced, head) : [])
  const items = messages.map(({ id, gas }) => ({ gas: outOfGas.has(id) ? 0 : gas, failed: failed.has(id) }))
  return Object.fromEntries(splitCost(items, gasUsed, cost).map((spend, at) => [messages[at]?.id, spend]))
}
