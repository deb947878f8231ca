import type { Hex } from 'viem'
import type { LayerZeroChain, Member } from '../../config/types.ts'
import type { Signal, Wait } from '../../core/record.ts'
import type { Shared } from '../../store/replicas/shared-state.ts'

const DAY_MS = 86_400_000
const GWEI = 10n ** 9n

/** The name of a destination's budget among the limits that replicas share. */
export const valueLimit = (domain: number): string => `layerzero-value:${domain}`

export interface ValueRequest {
  guid: Hex
  /** In wei. */
  value: bigint
  destination: Member<LayerZeroChain>
  /** Sets nothing aside. */
  dryRun: boolean
}

/** Sets a packet's value aside from the destination's budget, or says why it is held. */
export async function claimValue(
  { guid, value, destination, dryRun }: ValueRequest,
  limiter: Shared['limiter'] | undefined,
  rulesChange: Signal,
): Promise<Wait | undefined> {
  const { valueBudget: budget, name, domainId } = destination
  const key = `chains.${name}.layerZero.valueBudget`
  const asks = `It asks for ${value} wei of Ferry's own funds in call value and native drops`
  const held = { reason: 'value-over-budget', signals: [rulesChange], retry: 'never' as const }
  if (!budget)
    return {
      ...held,
      reason: 'value-not-budgeted',
      detail: `${asks}, and there is no budget.`,
      remedy: `Set ${key}.`,
    }
  if (value > budget.perPacket)
    return {
      ...held,
      detail: `${asks}, and a packet may have ${budget.perPacket}.`,
      remedy: `Raise ${key}.perPacket.`,
    }

  // Whole gwei keep the day's sum exact in Redis.
  const inGwei = (wei: bigint): bigint => (wei + GWEI - 1n) / GWEI
  const claim = { id: guid, amount: inGwei(value), limit: inGwei(budget.perDay), windowMs: DAY_MS, dryRun }
  if (!limiter || (await limiter.reserve(valueLimit(domainId), claim))) return undefined
  return {
    ...held,
    detail: `${asks}, which is more than is left of ${budget.perDay} for the last 24 hours.`,
    remedy: `It goes when earlier packets are a day old, or when ${key}.perDay is raised.`,
    retry: 'rarely',
  }
}
