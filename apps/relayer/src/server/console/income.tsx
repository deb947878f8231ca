import type { ComponentChildren, JSX } from 'preact'
import type { CostReport, PaymasterRow, TokenTotal } from '../api/v1/cost-types.ts'
import { incomeNotes } from '../api/v1/income-notes.ts'
import { amount, number } from './format.ts'
import { type Column, ReadingAge, ShortId, Table } from './parts.tsx'

const UNKNOWN = <span class="quiet">unknown</span>

const known = (value: string | undefined, token: TokenTotal['token']): ComponentChildren =>
  value === undefined ? UNKNOWN : amount(value, token)

export function Spent({
  spent,
  estimated,
  token,
}: Pick<TokenTotal, 'spent' | 'estimated' | 'token'>): JSX.Element {
  return (
    <>
      {amount(spent, token)}
      {estimated !== '0' && <small>{amount(estimated, token)} estimated</small>}
    </>
  )
}

function Figure(props: {
  value: string | undefined
  token: TokenTotal['token']
  isPartial: boolean
}): JSX.Element {
  return (
    <>
      {known(props.value, props.token)}
      {props.isPartial && props.value !== undefined && <small class="old">partial</small>}
    </>
  )
}

const feeToken = (address: string | undefined): ComponentChildren =>
  address && (
    <small>
      fee token <ShortId id={address} />
    </small>
  )

const TOTAL_COLUMNS: Column<TokenTotal>[] = [
  {
    heading: 'Token',
    cell: ({ token, tokenAddress }) => (
      <>
        {token?.symbol ?? UNKNOWN}
        {feeToken(tokenAddress)}
      </>
    ),
  },
  { heading: 'Chains', kind: 'text', cell: ({ chains }) => chains.join(', ') },
  {
    heading: 'Income',
    kind: 'number',
    cell: (total) => <Figure {...total} value={total.income} token={total.token} />,
  },
  {
    heading: 'Spent',
    kind: 'number',
    cell: ({ spent, estimated, token }) => <Spent spent={spent} estimated={estimated} token={token} />,
  },
  {
    heading: 'Net',
    kind: 'number',
    cell: (total) => total.net && <Figure {...total} value={total.net} token={total.token} />,
  },
  { heading: 'Unclaimed', kind: 'number', cell: ({ unclaimed, token }) => known(unclaimed, token) },
]

const PAYMASTER_COLUMNS: Column<PaymasterRow>[] = [
  { heading: 'Chain', cell: ({ chain }) => chain },
  {
    heading: 'Paymaster',
    kind: 'tight',
    cell: ({ paymaster, tokenAddress }) => (
      <>
        <ShortId id={paymaster} />
        {feeToken(tokenAddress)}
      </>
    ),
  },
  {
    heading: 'Beneficiary',
    kind: 'wide',
    cell: ({ beneficiary, beneficiaryIsKey }) =>
      beneficiary ? (
        <>
          <span class="mono address">{beneficiary}</span>
          <small>{beneficiaryIsKey ? 'one of Ferry’s keys' : 'not one of Ferry’s keys'}</small>
        </>
      ) : (
        UNKNOWN
      ),
  },
  { heading: 'Payments', kind: 'number', cell: ({ payments }) => number(payments) },
  {
    heading: 'Income',
    kind: 'number',
    cell: ({ income, token, partialDays }) => (
      <Figure value={income} token={token} isPartial={partialDays.length > 0} />
    ),
  },
  {
    heading: 'Unclaimed',
    kind: 'number',
    cell: ({ unclaimed, token, readAt }) => (
      <>
        {known(unclaimed, token)}
        <ReadingAge at={readAt} />
      </>
    ),
  },
]

export function IncomeTables(report: CostReport): JSX.Element {
  const { totals, paymasters } = report
  if (paymasters.length === 0) return <p class="empty">No chain has a paymaster, so there is no income.</p>
  return (
    <>
      <Table
        label="Totals"
        columns={TOTAL_COLUMNS}
        rows={totals}
        keyOf={({ chains, tokenAddress }) => `${chains} ${tokenAddress}`}
      />
      <Table
        label="Paymasters"
        columns={PAYMASTER_COLUMNS}
        rows={paymasters}
        keyOf={({ chain, paymaster, tokenAddress }) => `${chain} ${paymaster} ${tokenAddress}`}
      />
      {incomeNotes(report, amount).map((note) => (
        <small key={note}>{note}</small>
      ))}
    </>
  )
}
