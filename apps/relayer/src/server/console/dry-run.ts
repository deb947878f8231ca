import { sum } from '../../support/numbers.ts'
import type { DryRunReport } from '../api/v1/cost-types.ts'
import type { ChainReport } from '../api/v1/types.ts'
import { h } from './dom.ts'
import { amount, number, seconds, tokenOf, words } from './format.ts'
import { ago, messageLink, route, table } from './parts.ts'

const HEADINGS = ['Destination', 'Ready first#', 'Mean lead#', 'Estimated cost#', 'Ready later#', 'Missed#']

function missedRow(miss: DryRunReport['missed'][number]): HTMLElement {
  return h(
    'tr',
    { 'data-key': miss.id },
    h('th', { scope: 'row' }, messageLink(miss)),
    h('td.tight', route(miss)),
    h('td.wide', words(miss.reason), h('small', miss.detail)),
    h('td.tight', ago(miss.at)),
  )
}

/** How Ferry compares with whoever really delivers. */
export function dryRunCard({ chains, missed }: DryRunReport, reports: readonly ChainReport[]): HTMLElement {
  const total = (field: 'first' | 'later' | 'missed'): number => sum(chains.map((chain) => chain[field]))
  const compared = total('first') + total('later') + total('missed')
  const rows = chains.map(({ name, first, leadSeconds, cost, later, missed }) =>
    h(
      'tr',
      h('th', { scope: 'row' }, name),
      [
        number(first),
        leadSeconds === undefined ? 'none' : seconds(leadSeconds),
        amount(cost, tokenOf(reports, name)),
        number(later),
        number(missed),
      ].map((text) => h('td.number', text)),
    ),
  )
  const headline =
    compared === 0
      ? 'Nobody has delivered a message yet, so there is nothing to compare.'
      : `Of ${number(compared)} that others delivered, Ferry had ${number(total('first'))} ready first, and would have missed ${number(total('missed'))}.`
  const unlisted = total('missed') - missed.length
  return h(
    'section.card.verdict.busy',
    h('h2', 'Dry run: nothing is signed or sent'),
    h('p.headline', headline),
    table('Comparison', HEADINGS, rows),
    missed.length > 0 && [
      h('h3', 'What Ferry would have missed'),
      table('Missed deliveries', ['Message', 'Route', 'Reason', 'Delivered'], missed.map(missedRow)),
    ],
    unlisted > 0 && h('small', `${number(unlisted)} older ones are not shown. GET /v1/dry-run lists more.`),
  )
}
