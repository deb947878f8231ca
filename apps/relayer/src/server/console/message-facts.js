// The message page's cards of plain facts.
import { h } from './dom.js'
import { duration, number, plural, textOf, unpadded, words } from './format.js'
import { badge, card, toneOf } from './parts.js'

const mono = (text) => text && h('span.mono', text)

function facts(entries) {
  const known = entries.filter(([, value]) => value !== undefined && value !== false)
  return h(
    'dl.facts',
    known.map(([name, value]) => [h('dt', name), h('dd', value)]),
  )
}

export function timelineCard({ timeline }) {
  const same = (a, b) => b && a.state === b.state && a.reason === b.reason
  // Failed attempts alternate between two steps. Only the first and the last of such a run are shown.
  const folded = timeline.map((entry, at) => same(entry, timeline[at - 2]) && same(entry, timeline[at + 2]))
  const step = ({ at, state, reason }, index) => {
    if (folded[index]) return !folded[index - 1] && h('li.step.plain.quiet', 'more of the same')
    const date = new Date(at)
    const gap = index > 0 && at - timeline[index - 1].at
    const when = index === 0 ? date.toLocaleString() : `+${gap < 1_000 ? `${gap} ms` : duration(gap)}`
    return h(
      `li.step.${toneOf(state)}`,
      h('span', h('strong', state), reason && ` ${words(reason)}`),
      h('time.quiet', { datetime: date.toISOString(), title: date.toLocaleString() }, when),
    )
  }
  return card('Timeline', h('ol', timeline.map(step)))
}

function paid({ count, gas, wei }) {
  if (count === 0) return 'nothing'
  return [`${number(gas)} gas, in ${plural(count, 'payment')}`, h('small', `${number(wei)} wei`)]
}

export function gasCard({ spent }, { payment, gasNeeded }) {
  const rows = [
    ['Policy', payment?.policy],
    ['Paid', payment && paid(payment)],
    ['Required', payment?.gasRequired && `${number(payment.gasRequired)} gas`],
    ['Required', payment?.weiRequired && `${number(payment.weiRequired)} wei`],
    ['Estimate', gasNeeded !== undefined && `${number(gasNeeded)} gas`],
    [
      'Spent',
      spent.gas === 0 ? 'nothing' : [`${number(spent.gas)} gas`, h('small', `${number(spent.wei)} wei`)],
    ],
  ]
  return card('Gas', facts(rows))
}

export function detailsCard(message, { transactions = [] }) {
  const { delivery, slot } = message
  const rows = [
    ['Protocol', `${message.protocol}, nonce ${message.nonce}`],
    ['Application', message.app !== 'Unknown' && message.app],
    ['Sender', mono(unpadded(message.sender))],
    ['Recipient', mono(unpadded(message.recipient))],
    ['Sent in', [mono(message.originTransaction), h('small', `block ${number(message.originBlock)}`)]],
    ['Our signer', slot && [mono(slot.signer), h('small', `nonce ${slot.nonce}`)]],
    ...(delivery ? [] : transactions.map((hash) => ['Carried by', mono(hash)])),
    ['Delivered in', mono(delivery?.transaction)],
  ]
  return card('Details', facts(rows))
}

export function bodyCard({ body }, { decoded }) {
  const text = textOf(body)
  const field = ([name, value]) => [name, mono(typeof value === 'string' ? value : JSON.stringify(value))]
  const block = (label, content) => h('pre', { role: 'group', tabindex: 0, 'aria-label': label }, content)
  const fields = Object.entries(decoded?.fields ?? {}).filter(([, value]) => value !== text)
  return card(
    `Body, ${plural(body.length / 2 - 1, 'byte')}`,
    fields.length > 0 && facts([['Format', decoded.format], ...fields.map(field)]),
    text && block('Body as text', text),
    body !== '0x' && block('Body in hex', h('span.quiet', body)),
  )
}

export function checksCard({ diagnoses = [] }) {
  const check = ({ status, detail, fix }) =>
    h('li.check', badge(status), h('span', detail, fix && h('small', fix)))
  return diagnoses.length > 0 && card('Checks', h('ul', diagnoses.map(check)))
}
