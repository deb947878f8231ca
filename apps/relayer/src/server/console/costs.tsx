import type { JSX } from 'preact'
import { DAY_MS, dayOf } from '../../core/sending/costs.ts'
import type { CostReport, CostRow } from '../api/v1/cost-types.ts'
import { Button } from './actions.tsx'
import { api, queryOf, request } from './api.ts'
import { amount, chainsOf, number } from './format.ts'
import { Card, type Column, Loaded, Table, Tabs } from './parts.tsx'
import { usePageData, useSession } from './session.ts'

const PERIODS = new Map([
  ['1', 'Today'],
  ['7', '7 days'],
  ['30', '30 days'],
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
      <>
        {amount(spent, spentToken)}
        {estimated !== '0' && <small>{amount(estimated, spentToken)} estimated</small>}
      </>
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
async function download(path: string): Promise<string> {
  const href = URL.createObjectURL(await (await request('GET', `${path}&format=csv`)).blob())
  Object.assign(document.createElement('a'), { href, download: 'ferry-costs.csv' }).click()
  URL.revokeObjectURL(href)
  return 'Downloaded ferry-costs.csv.'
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

export function CostsCard(): JSX.Element {
  const { now, visit, report } = useSession()
  const days = [...PERIODS.keys()].find((period) => period === visit.query.days) ?? '7'
  const path = `costs?${queryOf({ from: dayOf(now - (Number(days) - 1) * DAY_MS), to: dayOf(now) })}`
  const costs = usePageData(path, () => api<CostReport>(path))
  const choices = (
    <div class="actions">
      <Tabs
        label="Period"
        links={[...PERIODS].map(([length, text]) => [text, hrefOf(length)])}
        current={hrefOf(days)}
      />
      <Button name="Download CSV" onPress={() => report(download(path))}>
        CSV
      </Button>
    </div>
  )
  return (
    <Card title="Costs" beside={choices}>
      <Loaded from={costs}>{(data) => <CostTable {...data} />}</Loaded>
    </Card>
  )
}
