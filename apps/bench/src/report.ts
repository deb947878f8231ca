export interface Row {
  measure: string
  ferry: string
  official?: string
  limit?: string
  target?: { text: string; met: boolean }
}

export const total = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0)

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b)
  const middle = (sorted.length - 1) / 2
  return ((sorted[Math.floor(middle)] ?? Number.NaN) + (sorted[Math.ceil(middle)] ?? Number.NaN)) / 2
}

/** Three significant digits, which is more than a run can promise. */
export const figure = (value: number): string =>
  value.toLocaleString('en-US', { maximumSignificantDigits: 3 })

export const percent = (ratio: number): string => `${Math.round(ratio * 100)}%`

export const TABLE_HEAD =
  '| Measure | Ferry | Official TS relayer | Limit | Target |\n| --- | --- | --- | --- | --- |'

export function tableRow({ measure, ferry, official = '', limit = '', target }: Row): string {
  const outcome = target ? `${target.text}: ${target.met ? 'met' : '**missed**'}` : ''
  return `| ${[measure, ferry, official, limit, outcome].join(' | ')} |`
}
