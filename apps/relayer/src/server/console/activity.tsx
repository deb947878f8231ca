import type { JSX } from 'preact'
import type { Activity } from '../api/v1/cost-types.ts'
import { api, queryOf } from './api.ts'
import { ColumnChart } from './chart.tsx'
import { Card, type Column, Loaded, Table, Tabs } from './parts.tsx'
import { type Series, seriesOf } from './series.ts'
import { usePageData, useSession } from './session.ts'

const hrefOf = (chain: string | undefined): string => `#/?${queryOf({ chain })}`

/** The charts, and their figures for those who cannot point at a column. */
function Charts({ all }: { all: readonly Series[] }): JSX.Element {
  const hours = all[0]?.points ?? []
  const columns: Column<number>[] = [
    { heading: 'Hour', cell: (at) => hours[at]?.label },
    ...all.map(
      ({ title, points }): Column<number> => ({
        heading: title,
        kind: 'number',
        cell: (at) => points[at]?.text,
      }),
    ),
  ]
  return (
    <>
      <div class="charts">
        {all.map((series) => (
          <ColumnChart key={series.title} {...series} />
        ))}
      </div>
      <details>
        <summary>Figures by hour</summary>
        <Table
          label="Figures by hour"
          columns={columns}
          rows={[...hours.keys()].reverse()}
          keyOf={(at) => at}
        />
      </details>
    </>
  )
}

export function ActivityCard(): JSX.Element {
  const { status, visit } = useSession()
  const activity = usePageData('activity', () => api<Activity>('activity'))
  const chosen = status.chains.find(({ name }) => name === visit.query.chain)
  const links = status.chains.map(({ name }) => [`to ${name}`, hrefOf(name)] as const)
  return (
    <Card
      title="The last 24 hours"
      beside={
        <Tabs
          label="Charted chains"
          links={[['All', hrefOf(undefined)], ...links]}
          current={hrefOf(chosen?.name)}
        />
      }
    >
      <Loaded from={activity}>
        {(hours) => <Charts all={seriesOf(hours, chosen ? [chosen] : status.chains)} />}
      </Loaded>
    </Card>
  )
}
