// What a reader has to know before trusting a figure of income. The command and the console both show these.
import { dayOf } from '../../../core/sending/costs.ts'
import { groupBy } from '../../../support/collections.ts'
import type { CostReport, PaymasterRow, TokenTotal } from './cost-types.ts'

type Show = (amount: string, token: TokenTotal['token']) => string

function partialNote({ knownFrom, partialDays }: PaymasterRow): string | undefined {
  const [first, last] = [partialDays[0], partialDays.at(-1)]
  if (!first) return undefined
  if (knownFrom === undefined) return 'Its income is not counted yet, or igpIndexingEnabled is off.'
  const since = `${new Date(knownFrom).toISOString().slice(0, 16).replace('T', ' ')} UTC`
  if (last && last <= dayOf(knownFrom)) return `Its income is known only from ${since}.`
  return `Its income is not all counted for ${first === last ? first : `${first} to ${last}`}.`
}

function totalNotes({ token, incomeElsewhere, estimated, net }: TokenTotal, show: Show): string[] {
  const without =
    net === undefined
      ? ''
      : ` Without it, the net is ${show(`${BigInt(net) - BigInt(incomeElsewhere)}`, token)}.`
  return [
    incomeElsewhere !== '0' &&
      `${show(incomeElsewhere, token)} of the income may not be yours, as its beneficiary is not known to be one of Ferry’s keys.${without}`,
    estimated !== '0' &&
      `${show(estimated, token)} of the spending is an estimate${net === undefined ? '' : ', so the net may be higher'}.`,
  ].filter((note) => note !== false)
}

export function incomeNotes({ paymasters, totals }: CostReport, show: Show): string[] {
  const byChain = groupBy(paymasters, ({ chain }) => chain)
  const ofPaymasters = paymasters.flatMap((row) => {
    const isOnly = byChain.get(row.chain)?.every(({ paymaster }) => paymaster === row.paymaster)
    const unread = row.problem && `A balance is unknown. ${row.problem.replace(/\.$/, '')}.`
    return [partialNote(row), unread].flatMap((note) =>
      note ? `${row.chain}${isOnly ? '' : `, ${row.paymaster}`}: ${note}` : [],
    )
  })
  return [...new Set(ofPaymasters), ...totals.flatMap((total) => totalNotes(total, show))]
}
