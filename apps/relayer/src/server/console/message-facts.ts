// The message page's cards of plain facts.

import type { Diagnosis } from '../../core/diagnosis.ts'
import type { Explanation } from '../../engine/explain/explanation.ts'
import type { ChainReport } from '../api/v1/types.ts'
import { type Child, h } from './dom.ts'
import { amount, duration, number, plural, type Token, textOf, tokenOf, unpadded, words } from './format.ts'
import { badge, card, toneOf } from './parts.ts'

type Fact = [name: string, value: Child]
type Step = Explanation['timeline'][number]
type Live = Partial<Explanation>

const mono = (text: string | undefined): Child => text && h('span.mono', text)

function facts(entries: readonly Fact[]): HTMLElement {
  const known = entries.filter(([, value]) => value !== undefined && value !== false)
  return h(
    'dl.facts',
    known.map(([name, value]) => [h('dt', name), h('dd', value)]),
  )
}

export function timelineCard({ timeline }: Explanation): HTMLElement {
  const same = (a: Step, b: Step | undefined): boolean =>
    b !== undefined && a.state === b.state && a.reason === b.reason
  // Failed attempts alternate between two steps. Only the first and the last of such a run are shown.
  const folded = timeline.map((entry, at) => same(entry, timeline[at - 2]) && same(entry, timeline[at + 2]))
  const step = ({ at, state, reason }: Step, index: number): Child => {
    if (folded[index]) return !folded[index - 1] && h('li.step.plain.quiet', 'more of the same')
    const date = new Date(at)
    const gap = at - (timeline[index - 1]?.at ?? at)
    const when = index === 0 ? date.toLocaleString() : `+${gap < 1_000 ? `${gap} ms` : duration(gap)}`
    return h(
      `li.step.${toneOf(state)}`,
      h('span', h('strong', state), reason && ` ${words(reason)}`),
      h('time.quiet', { datetime: date.toISOString(), title: date.toLocaleString() }, when),
    )
  }
  return card('Timeline', h('ol', timeline.map(step)))
}

function paid({ count, gas, wei }: NonNullable<Explanation['payment']>, token: Token | undefined): Child {
  if (count === 0) return 'nothing'
  return [`${number(gas)} gas, in ${plural(count, 'payment')}`, h('small', amount(wei, token))]
}

export function gasCard(
  { spent, origin, destination }: Explanation,
  { payment, gasNeeded }: Live,
  chains: readonly ChainReport[],
): HTMLElement {
  const [paidIn, spentIn] = [origin, destination].map((name) => tokenOf(chains, name))
  const rows: Fact[] = [
    ['Policy', payment?.policy],
    ['Paid', payment && paid(payment, paidIn)],
    ['Required', payment?.gasRequired && `${number(payment.gasRequired)} gas`],
    ['Required', payment?.weiRequired && amount(payment.weiRequired, paidIn)],
    ['Estimate', gasNeeded !== undefined && `${number(gasNeeded)} gas`],
    [
      'Spent',
      spent.gas === 0
        ? 'nothing'
        : [
            `${number(spent.gas)} gas`,
            h('small', amount(spent.wei, spentIn), spent.estimated && ', an estimate that may be too high'),
          ],
    ],
  ]
  return card('Gas', facts(rows))
}

export function detailsCard(message: Explanation, { transactions = [] }: Live): HTMLElement {
  const { delivery, slot } = message
  const rows: Fact[] = [
    ['Protocol', `${message.protocol}, nonce ${message.nonce}`],
    ['Application', message.app !== 'Unknown' && message.app],
    ['Sender', mono(unpadded(message.sender))],
    ['Recipient', mono(unpadded(message.recipient))],
    ['Sent in', [mono(message.originTransaction), h('small', `block ${number(message.originBlock)}`)]],
    ['Our signer', slot && [mono(slot.signer), h('small', `nonce ${slot.nonce}`)]],
    ...(delivery ? [] : transactions.map((hash): Fact => ['Carried by', mono(hash)])),
    ['Delivered in', mono(delivery?.transaction)],
  ]
  return card('Details', facts(rows))
}

export function bodyCard({ body }: Explanation, { decoded }: Live): HTMLElement {
  const text = textOf(body)
  const field = ([name, value]: [string, unknown]): Fact => [
    name,
    mono(typeof value === 'string' ? value : JSON.stringify(value)),
  ]
  const block = (label: string, content: Child): HTMLElement =>
    h('pre', { role: 'group', tabindex: 0, 'aria-label': label }, content)
  const fields = Object.entries(decoded?.fields ?? {}).filter(([, value]) => value !== text)
  return card(
    `Body, ${plural(body.length / 2 - 1, 'byte')}`,
    fields.length > 0 && facts([['Format', decoded?.format], ...fields.map(field)]),
    text && block('Body as text', text),
    body !== '0x' && block('Body in hex', h('span.quiet', body)),
  )
}

export function checksCard({ diagnoses = [] }: Live): Child {
  const check = ({ status, detail, fix }: Diagnosis): HTMLElement =>
    h('li.check', badge(status), h('span', detail, fix && h('small', fix)))
  return diagnoses.length > 0 && card('Checks', h('ul', diagnoses.map(check)))
}
