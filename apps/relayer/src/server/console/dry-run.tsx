import type { JSX } from 'preact'
import { sum } from '../../support/numbers.ts'
import type { DryRunReport } from '../api/v1/cost-types.ts'
import { amount, chainsOf, number, seconds, tokenOf, words } from './format.ts'
import { Ago, type Column, MessageLink, Prose, Table } from './parts.tsx'
import { useSession } from './session.ts'

type Delivery = NonNullable<DryRunReport['unknown']>[number] & { reason?: string }

const DELIVERIES: Column<Delivery>[] = [
  { heading: 'Message', cell: ({ id }) => <MessageLink id={id} /> },
  { heading: 'Chains', kind: 'tight', cell: chainsOf },
  {
    heading: 'Reason',
    kind: 'wide',
    cell: ({ reason, detail }) => (
      <>
        {reason && words(reason)}
        <small>
          <Prose text={detail} />
        </small>
      </>
    ),
  },
  { heading: 'Delivered', kind: 'tight', cell: ({ at }) => <Ago at={at} /> },
]

/** The newest `rows` of `total`. */
function Deliveries({ title, rows, total }: { title: string; rows: Delivery[]; total: number }): JSX.Element {
  return (
    <>
      {rows.length > 0 && (
        <>
          <h3>{title}</h3>
          <Table label={title} columns={DELIVERIES} rows={rows} keyOf={({ id }) => id} />
        </>
      )}
      {total > rows.length && (
        <small>
          {number(total - rows.length)} older ones are not shown. <code>GET /v1/dry-run</code> lists more.
        </small>
      )}
    </>
  )
}

/** How Ferry compares with whoever really delivers. */
export function DryRunCard({ chains, missed, unknown = [] }: DryRunReport): JSX.Element {
  const { status } = useSession()
  const total = (field: 'first' | 'later' | 'missed' | 'unknown'): number =>
    sum(chains.map((chain) => chain[field] ?? 0))
  const compared = total('first') + total('later') + total('missed') + total('unknown')
  const columns: Column<DryRunReport['chains'][number]>[] = [
    { heading: 'Destination', cell: ({ name }) => name },
    { heading: 'Ready first', kind: 'number', cell: ({ first }) => number(first) },
    {
      heading: 'Mean lead',
      kind: 'number',
      cell: ({ leadSeconds }) => (leadSeconds === undefined ? 'none' : seconds(leadSeconds)),
    },
    {
      heading: 'Estimated cost',
      kind: 'number',
      cell: ({ name, cost }) => amount(cost, tokenOf(status.chains, name)),
    },
    { heading: 'Ready later', kind: 'number', cell: ({ later }) => number(later) },
    { heading: 'Missed', kind: 'number', cell: (chain) => number(chain.missed) },
    { heading: 'Cannot tell', kind: 'number', cell: (chain) => number(chain.unknown ?? 0) },
  ]
  return (
    <section class="card verdict busy">
      <h2>Beside the relayer that delivers</h2>
      <p class="headline">
        {compared === 0
          ? 'Nobody has delivered a message yet, so there is nothing to compare.'
          : `Of ${number(compared)} that others delivered, Ferry had ${number(total('first'))} ready first, and would have missed ${number(total('missed'))}.`}
        {total('unknown') > 0 && ` It cannot tell about ${number(total('unknown'))}.`}
      </p>
      <Table label="Comparison" columns={columns} rows={chains} keyOf={({ name }) => name} />
      <Deliveries title="What Ferry would have missed" rows={missed} total={total('missed')} />
      <Deliveries title="Where Ferry cannot tell" rows={unknown} total={total('unknown')} />
    </section>
  )
}
