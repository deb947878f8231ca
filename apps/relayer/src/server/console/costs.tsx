import type { JSX } from 'preact'
import { DAY_MS, dayOf, monthOf } from '../../core/sending/costs.ts'
import type { CostReport, CostRow } from '../api/v1/cost-types.ts'
import type { CsvTable } from '../api/v1/costs-csv.ts'
import { Button } from './actions.tsx'
import { api, queryOf, request } from './api.ts'
import { amount, chainsOf, number } from './format.ts'
import { IncomeTables, Spent } from './income.tsx'
import { Card, type Column, Loaded, Table, Tabs } from './parts.tsx'
import { usePageData, useSession } from './session.ts'

interface Period {
  text: string
  days(now: number): { from: number; to: number }
}

const lastDays = (count: number, text: string): Period => ({
  text,
  days: (now) => ({ from: now - (count - 1) * DAY_MS, to: now }),
})

const PERIODS = new Map<string, Period>([
  ['1', lastDays(1, 'Today')],
  ['7', lastDays(7, '7 days')],
  ['30', lastDays(30, '30 days')],
  ['this-month', { text: 'This month', days: monthOf }],
  ['last-month', { text: 'Last month', days: (now) => monthOf(monthOf(now).from - 1) }],
])
const SHOWN_ROWS = 300

const COLUMNS: Column<CostRow>[] = [
  { heading: 'Day', cell: ({ day }) => day },
  {
    heading: 'Chains',
    cell: ({ origin, destination }) =>
      origin ? chainsOf({ origin, destination }) : `${destination}, with no message`,
  },
  {
    heading: 'App',
    kind: 'text',
    cell: ({ app }) => (app === 'Unknown' ? <span class="quiet">none</span> : app),
  },
  { heading: 'Messages', kind: 'number', cell: ({ messages }) => number(messages) },
  {
    heading: 'Paid',
    kind: 'number',
    cell: ({ origin, paid, paidToken }) => origin && amount(paid, paidToken),
  },
  {
    heading: 'Spent',
    kind: 'number',
    cell: ({ spent, estimated, spentToken }) => (
      <Spent spent={spent} estimated={estimated} token={spentToken} />
    ),
  },
  {
    heading: 'Wasted',
    kind: 'number',
    cell: ({ wasted, spentToken }) => (
      <span class={wasted === '0' ? 'quiet' : undefined}>{amount(wasted, spentToken)}</span>
    ),
  },
]

const hrefOf = (days: string): string => `#/spending?${queryOf({ days })}`

/** A plain link could not carry the token. */
async function download(path: string, table: CsvTable): Promise<string> {
  const href = URL.createObjectURL(await (await request('GET', `${path}&format=csv&table=${table}`)).blob())
  Object.assign(document.createElement('a'), { href, download: `ferry-${table}.csv` }).click()
  URL.revokeObjectURL(href)
  return `Downloaded ferry-${table}.csv.`
}

function CostTable({ rows }: CostReport): JSX.Element {
  if (rows.length === 0) return <p class="empty">Nothing was spent in this period.</p>
  const newest = rows.toSorted((a, b) => b.day.localeCompare(a.day)).slice(0, SHOWN_ROWS)
  return (
    <>
      <Table
        label="Costs"
        columns={COLUMNS}
        rows={newest}
        keyOf={(row) => `${row.day} ${row.origin} ${row.destination} ${row.app}`}
      />
      {newest.some(({ estimated }) => estimated !== '0') && (
        <small>An estimate stands where the chain did not prove a cost. The true cost may be lower.</small>
      )}
      {rows.length > SHOWN_ROWS && (
        <small>
          These are the newest {SHOWN_ROWS} rows. The CSV has all {number(rows.length)}.
        </small>
      )}
    </>
  )
}

export function CostsCards(): JSX.Element {
  const { now, visit, report } = useSession()
  const days = visit.query.days ?? ''
  const current = PERIODS.has(days) ? days : '7'
  const { from, to } = (PERIODS.get(current) as Period).days(now)
  const path = `costs?${queryOf({ from: dayOf(from), to: dayOf(to) })}`
  const costs = usePageData(path, () => api<CostReport>(path))
  const csv = (table: CsvTable, name: string, text: string): JSX.Element => (
    <Button name={name} onPress={() => report(download(path, table))}>
      {text}
    </Button>
  )
  const downloads = (
    <div class="actions">
      {csv('totals', 'Download totals CSV', 'Totals CSV')}
      {csv('income', 'Download income CSV', 'Income CSV')}
    </div>
  )
  return (
    <>
      <Tabs
        label="Period"
        links={[...PERIODS].map(([name, { text }]) => [text, hrefOf(name)])}
        current={hrefOf(current)}
      />
      <Card title="Income" beside={downloads}>
        <Loaded from={costs}>{(data) => <IncomeTables {...data} />}</Loaded>
      </Card>
      {costs.data && (
        <Card title="Costs" beside={csv('costs', 'Download CSV', 'CSV')}>
          <CostTable {...costs.data} />
        </Card>
      )}
    </>
  )
}
