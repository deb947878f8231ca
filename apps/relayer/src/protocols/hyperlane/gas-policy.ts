import type { Hex } from '@ferry/codec'
import { type MatchingRule, matchesAny } from '../../config/matching-list.ts'
import type { ChainConfig, GasPolicy, GasRule } from '../../config/types.ts'
import type { ChainIds } from '../../core/chain-ids.ts'
import { subjectOf, unlessTooLong } from '../../core/policy/filters.ts'
import type { Description } from '../../core/protocol.ts'
import type { Envelope, Obstacle } from '../../core/record.ts'
import { bigMax } from '../../support/numbers.ts'
import type { Payments } from './facts.ts'

/** The first rule that matches decides. A body that is too long to match gets no policy, which holds it. */
export function policyFor(message: Envelope, rules: readonly GasRule[]): GasPolicy | undefined {
  const matches = ({ matchingList }: GasRule): boolean =>
    matchingList.length === 0 || matchesAny(matchingList, subjectOf(message))
  return unlessTooLong(() => rules.find(matches)?.policy, undefined)
}

/** Whether some message from this origin might meet a rule that wants a payment. */
export function mayWantPayment(origin: number, rules: readonly GasRule[]): boolean {
  for (const { policy, matchingList } of rules) {
    const possible = matchingList.filter(({ originDomain }) => originDomain?.includes(origin) ?? true)
    const takesAll = ({ originDomain: _, ...others }: MatchingRule): boolean =>
      Object.values(others).every((field) => field === undefined)
    if (policy.type !== 'none' && (matchingList.length === 0 || possible.length > 0)) return true
    if (matchingList.length === 0 || possible.some(takesAll)) return false
  }
  return false
}

export const noPaymaster = ({ name, domainId }: Pick<ChainConfig, 'name' | 'domainId'>): Obstacle => ({
  reason: 'no-paymaster',
  detail: `A gasPaymentEnforcement rule wants a payment, and ${name} has no paymaster that could take one.`,
  remedy: `Put a rule of type none first, with a matchingList for originDomain ${domainId}.`,
})

/** Every paymaster whose payments count. */
export const paymastersOf = ({ interchainGasPaymaster, otherPaymasters = [] }: ChainConfig): Hex[] =>
  [interchainGasPaymaster, ...otherPaymasters].filter((paymaster) => BigInt(paymaster) !== 0n)

/** `detail` completes "It paid". Anyone can deploy a paymaster, and keep what it is paid. */
export function unlistedPaymaster(
  paymasters: readonly Hex[],
  { config, ids }: { config: ChainConfig; ids: ChainIds },
): Pick<Obstacle, 'detail' | 'remedy'> {
  return {
    detail: `paymaster ${paymasters.map(ids.showAccount).join(' and ')}, which is not configured, so that counts for nothing.`,
    remedy: `If its payments reach you, add it to chains.${config.name}.interchainGasPaymasters.`,
  }
}

type QuotingPolicy = Extract<GasPolicy, { type: 'onChainFeeQuoting' }>

const gasToPayFor = ({ numerator, denominator }: QuotingPolicy, gas: number): bigint =>
  (BigInt(gas) * numerator) / denominator

/** What was paid, against what the policy asks for a delivery estimated at `gas`. */
export function describePayments(
  policy: GasPolicy | undefined,
  paid: Payments,
  spentGas: number,
  gas: number | undefined,
): Description['payment'] {
  const totals = { count: paid.count, gas: `${paid.gas}`, wei: `${paid.wei}` }
  if (policy?.type === 'minimum') return { policy: policy.type, ...totals, weiRequired: `${policy.payment}` }
  if (policy?.type !== 'onChainFeeQuoting') return { policy: policy?.type ?? 'unmatched', ...totals }
  const gasRequired = gas === undefined ? undefined : `${gasToPayFor(policy, gas) + BigInt(spentGas)}`
  return { policy: `${policy.type} ${policy.numerator}/${policy.denominator}`, ...totals, gasRequired }
}

/** Why the payments do not cover a delivery estimated at `gas`, which is 0 before it is known. */
export function checkPayments(
  policy: GasPolicy | undefined,
  paid: Payments,
  spentGas: number,
  gas: number,
  unit = 'wei',
): Obstacle | undefined {
  if (!policy) {
    const remedy = 'Add a gasPaymentEnforcement rule that matches it.'
    return { reason: 'no-gas-policy', detail: 'It matches no gasPaymentEnforcement rule.', remedy }
  }
  if (policy.type === 'none') return undefined
  const pay = (what: string): string => `Call payForGas on the origin's paymaster ${what}.`
  if (policy.type === 'breakEven') {
    // What a payment is worth is judged once the delivery has a cost.
    const detail = 'Nobody has paid for its gas.'
    return paid.wei > 0n ? undefined : { reason: 'unprofitable', detail, remedy: pay('for this message') }
  }
  if (paid.count === 0) {
    const amount = policy.type === 'minimum' ? `with at least ${policy.payment} ${unit}` : 'for this message'
    return { reason: 'gas-unpaid', detail: 'Nobody has paid for its gas.', remedy: pay(amount) }
  }
  if (policy.type === 'minimum') {
    if (paid.wei >= policy.payment) return undefined
    const detail = `${paid.wei} ${unit} ${unit.endsWith('s') ? 'were' : 'was'} paid, and the policy asks for ${policy.payment}.`
    return { reason: 'gas-underpaid', detail, remedy: pay(`with ${policy.payment - paid.wei} ${unit} more`) }
  }
  const needed = gasToPayFor(policy, gas)
  const left = paid.gas - BigInt(spentGas)
  if (bigMax(0n, left) >= needed) return undefined
  const spent = spentGas > 0 ? `, of which failed attempts spent ${spentGas}` : ''
  const detail = `${paid.gas} gas was paid for${spent}, and the policy asks for ${needed}.`
  return { reason: 'gas-underpaid', detail, remedy: pay(`for ${needed - left} gas more`) }
}
