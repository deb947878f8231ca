import { groupBy } from '../../support/collections.ts'
import { bigSum, sum } from '../../support/numbers.ts'
import type { Activity } from '../api/v1/cost-types.ts'
import type { ChainReport } from '../api/v1/types.ts'
import { amount, number, seconds } from './format.ts'

export interface Point {
  label: string
  /** Unset where there is nothing to measure. */
  value: number | undefined
  text: string
}

export interface Series {
  title: string
  /** The figure for the whole period. */
  headline: string
  tone: string
  points: Point[]
}

type Entry = Activity['hours'][number]['chains'][number]
type Chain = Pick<ChainReport, 'name' | 'nativeToken'>
/** Turns the entries of an hour, or of the whole day, into one figure. */
type Measure = (entries: readonly Entry[]) => Omit<Point, 'label'>

const deliveries: Measure = (entries) => {
  const value = sum(entries.map(({ messages }) => messages))
  return { value, text: number(value) }
}

const latency: Measure = (entries) => {
  const { value: count } = deliveries(entries)
  if (!count) return { value: undefined, text: 'none' }
  const value = sum(entries.map(({ messages, latencySeconds = 0 }) => messages * latencySeconds)) / count
  return { value, text: seconds(value) }
}

const spendIn =
  (token: Chain['nativeToken'] | undefined): Measure =>
  (entries) => {
    const total = bigSum(entries.map(({ spent }) => BigInt(spent)))
    return { value: Number(total), text: amount(total, token) }
  }

const hourOf = (at: number): string => new Date(at).toLocaleTimeString('en-GB', { timeStyle: 'short' })

/** Deliveries to these chains, their latency, and the spending in each token, since tokens cannot be added up. */
export function seriesOf({ hours }: Activity, chains: readonly Chain[]): Series[] {
  const series = (title: string, tone: string, covered: readonly Chain[], measure: Measure): Series => {
    const names = new Set(covered.map(({ name }) => name))
    const entries = hours.map((hour) => hour.chains.filter(({ name }) => names.has(name)))
    const points = hours.map(({ at }, index) => ({ label: hourOf(at), ...measure(entries[index] ?? []) }))
    return { title, tone, headline: measure(entries.flat()).text, points }
  }
  const byToken = groupBy(chains, ({ nativeToken: { symbol, decimals } }) => `${symbol} ${decimals}`)
  const spending = [...byToken.values()].map((same) => {
    const token = same[0]?.nativeToken
    return series(`Spend in ${token?.symbol}`, 'warn', same, spendIn(token))
  })
  const used = spending.filter(({ points }) => points.some(({ value }) => value))
  return [
    series('Deliveries', 'good', chains, deliveries),
    series('Mean latency', 'busy', chains, latency),
    ...(used.length > 0 ? used : spending.slice(0, 1)),
  ]
}
