import type { JSX } from 'preact'
import { sum } from '../../support/numbers.ts'
import type { DryRunReport } from '../api/v1/cost-types.ts'
import { amount, chainsOf, number, seconds, tokenOf, words } from './format.ts'
import { Ago, type Column, MessageLink, Prose, Table } from './parts.tsx'
import { useSession } from './session.ts'

const MISSED: Column<DryRunReport['missed'][number]>[] = [
  { heading: 'Message', cell: ({ id }) => <MessageLink id={id} /> },
  { heading: 'Chains', kind: 'tight', cell: chainsOf },
  {
    heading: 'Reason',
    kind: 'wide',
    cell: ({ reason, detail }) => (
      <>
        {words(reason)}
        <small>
          <Prose text={detail} />
        </small>
      </>
    ),
  },
  { heading: 'Delivered', kind: 'tight', cell: ({ at }) => <Ago at={at} /> },
]

/** How Ferry compares with whoever really delivers. */
export function DryRunCard({ chains, missed }: DryRunReport): JSX.Element {
  const { status } = useSession()
  const total = (field: 'first' | 'later' | 'missed'): number => sum(chains.map((chain) => chain[field]))
  const compared = total('first') + total('later') + total('missed')
  const unlisted = total('missed') - missed.length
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
  ]
  return (
    <section class="card verdict busy">
      <h2>Beside the relayer that delivers</h2>
      <p class="headline">
        {compared === 0
          ? 'Nobody has delivered a message yet, so there is nothing to compare.'
          : `Of ${number(compared)} that others delivered, Ferry had ${number(total('first'))} ready first, and would have missed ${number(total('missed'))}.`}
      </p>
      <Table label="Comparison" columns={columns} rows={chains} keyOf={({ name }) => name} />
      {missed.length > 0 && (
        <>
          <h3>What Ferry would have missed</h3>
          <Table label="Missed deliveries" columns={MISSED} rows={missed} keyOf={({ id }) => id} />
        </>
      )}
      {unlisted > 0 && (
        <small>
          {number(unlisted)} older ones are not shown. <code>GET /v1/dry-run</code> lists more.
        </small>
      )}
    </section>
  )
}
