import type { Activity } from '../api/v1/cost-types.ts'
import type { ChainReport } from '../api/v1/types.ts'
import { queryOf } from './api.ts'
import { columnChart, type Series } from './chart.ts'
import { h } from './dom.ts'
import { cardWith, table, tabs } from './parts.ts'
import { seriesOf } from './series.ts'

const hrefOf = (chain: string | undefined): string => `#/?${queryOf({ chain })}`

/** The charts' figures, for those who cannot point at a column. */
function figures(all: readonly Series[]): HTMLElement {
  const rows = (all[0]?.points ?? []).map(({ label }, at) =>
    h(
      'tr',
      h('th', { scope: 'row' }, label),
      all.map(({ points }) => h('td.number', points[at]?.text)),
    ),
  )
  const headings = ['Hour', ...all.map(({ title }) => `${title}#`)]
  return h('details', h('summary', 'Figures by hour'), table('Figures by hour', headings, rows.reverse()))
}

export function activityCard(activity: Activity, chains: readonly ChainReport[], only?: string): HTMLElement {
  const chosen = chains.find(({ name }) => name === only)
  const all = seriesOf(activity, chosen ? [chosen] : chains)
  const links = chains.map(({ name }): [string, string] => [`to ${name}`, hrefOf(name)])
  return cardWith(
    'The last 24 hours',
    tabs('Charted chains', [['All', hrefOf(undefined)], ...links], hrefOf(chosen?.name)),
    h('div.charts', all.map(columnChart)),
    figures(all),
  )
}
