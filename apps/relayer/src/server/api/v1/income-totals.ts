import { groupBy } from '../../../support/collections.ts'
import { bigSum } from '../../../support/numbers.ts'
import type { CostRow, PaymasterRow, TokenTotal } from './cost-types.ts'

/** What one row adds to the total of its token. */
interface Part extends Pick<TokenTotal, 'token' | 'tokenAddress'> {
  chain: string
  paymaster?: PaymasterRow
  cost?: CostRow
}

function totalOf(parts: readonly Part[]): TokenTotal {
  const { token, tokenAddress } = parts[0] as Part
  const decimals = Math.max(...new Set(parts.map((part) => part.token?.decimals ?? 0)))
  const add = (amountOf: (part: Part) => string | false | undefined): string =>
    `${bigSum(parts.map((part) => BigInt(amountOf(part) || 0) * 10n ** BigInt(decimals - (part.token?.decimals ?? 0))))}`
  const paymasters = parts.flatMap(({ paymaster }) => paymaster ?? [])
  const isIncomeUnknown = paymasters.length > 0 && paymasters.every(({ income }) => income === undefined)
  return {
    token: token && { symbol: token.symbol, decimals },
    tokenAddress,
    chains: [...new Set(parts.map(({ chain }) => chain))].sort(),
    income: isIncomeUnknown ? undefined : add(({ paymaster }) => paymaster?.income),
    incomeElsewhere: add(({ paymaster }) => !paymaster?.beneficiaryIsKey && paymaster?.income),
    isPartial: paymasters.some(({ partialDays }) => partialDays.length > 0),
    spent: add(({ cost }) => cost?.spent),
    estimated: add(({ cost }) => cost?.estimated),
    unclaimed: paymasters.every(({ unclaimed }) => unclaimed !== undefined)
      ? add(({ paymaster }) => paymaster?.unclaimed)
      : undefined,
  }
}

/** One total for each token. `assets` is equal for the names of chains whose own tokens are the same. */
export function tokenTotals(
  costs: readonly CostRow[],
  paymasters: readonly PaymasterRow[],
  assets: ReadonlyMap<string, string>,
): TokenTotal[] {
  const parts: Part[] = [
    ...paymasters.map((paymaster) => ({ ...paymaster, paymaster })),
    ...costs.map((cost) => ({ chain: cost.destination, token: cost.spentToken, cost })),
  ]
  const assetOf = ({ chain, tokenAddress }: Part): string =>
    (tokenAddress === undefined && assets.get(chain)) || `${tokenAddress} on ${chain}`
  const totals = [...groupBy(parts, assetOf).values()].map(totalOf)
  const active = totals.filter(({ income = '0', spent }) => income !== '0' || spent !== '0')
  return totals.map((total) => {
    const { income, spent } = total
    // Income in one token and spending in another leave two figures, of which neither is a profit or a loss.
    const isComparable =
      active.includes(total) &&
      (active.length === 1 || (income !== '0' && spent !== '0')) &&
      !total.tokenAddress
    return income !== undefined && isComparable
      ? { ...total, net: `${BigInt(income) - BigInt(spent)}` }
      : total
  })
}
