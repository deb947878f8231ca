import type { MatchingRule } from '../../config/matching-list.ts'
import type { DenyRule } from '../../core/controls.ts'
import type { ChainReport } from '../api/v1/types.ts'
import { api } from './api.ts'
import { type Child, h } from './dom.ts'
import { number, unpadded } from './format.ts'
import { actionButton, ago, empty } from './parts.ts'

type Field = keyof MatchingRule

const LABELS: Record<Field, string> = {
  originDomain: 'Origin',
  destinationDomain: 'Destination',
  senderAddress: 'Sender',
  recipientAddress: 'Recipient',
  messageId: 'Message id',
  bodyRegex: 'Body pattern',
}
const FIELDS = Object.keys(LABELS) as Field[]
/** A rule that came through the API may hold thousands of alternatives and values. */
const SHOWN_ITEMS = 10
const NOTE_LENGTH = 200

function firstOf<T>(items: readonly T[], show: (item: T) => Child): Child {
  const hidden = items.length - SHOWN_ITEMS
  return [items.slice(0, SHOWN_ITEMS).map(show), hidden > 0 && h('small', `and ${number(hidden)} more`)]
}

function conditions(rule: MatchingRule, chains: readonly ChainReport[]): HTMLElement {
  const show = (field: Field, value: string | number): HTMLElement =>
    typeof value === 'number'
      ? h('div', chains.find(({ domain }) => domain === value)?.name ?? `domain ${value}`)
      : h('div.mono', field.endsWith('Address') ? unpadded(value) : value)
  const rows = FIELDS.filter((field) => rule[field] !== undefined).map((field) => {
    const values = [rule[field] ?? []].flat()
    const shown = values.length > 0 ? firstOf(values, (value) => show(field, value)) : 'nothing'
    return [h('dt', LABELS[field]), h('dd', shown)]
  })
  return rows.length > 0 ? h('dl.facts', rows) : h('p', 'Every message')
}

export function denyRuleList(rules: readonly DenyRule[], chains: readonly ChainReport[]): HTMLElement {
  const item = ({ id, matchingList, note, createdAt }: DenyRule): HTMLElement =>
    h(
      'li.rule',
      { 'data-key': id },
      h('div', h('h3', note || 'No note'), h('small', h('span.mono', id), ' · added ', ago(createdAt))),
      h(
        'div.alternatives',
        firstOf(matchingList, (rule) => conditions(rule, chains)),
      ),
      actionButton('deleteRule', 'Delete', [id], `Delete rule ${id}`),
    )
  return rules.length > 0 ? h('ul', rules.map(item)) : empty('There is no deny rule.')
}

export function denyRuleForm(chains: readonly ChainReport[]): HTMLElement {
  const labelled = (name: string, label: string, control: HTMLElement): HTMLElement =>
    h('div', h('label', { for: name }, label), control)
  const options = (): Child => [
    h('option', { value: '*' }, 'Any'),
    chains.map(({ name, domain }) => h('option', { value: domain }, name)),
  ]
  const control = (name: Field): HTMLElement => {
    if (name.endsWith('Domain')) return h('select', { id: name, name }, options())
    const placeholder = name === 'bodyRegex' ? 'Any, or RE2 on the hex, as in ^00ff' : 'Any'
    return h('input', { id: name, name, placeholder, autocomplete: 'off', spellcheck: 'false' })
  }
  return h(
    'form.fields',
    FIELDS.map((name) => labelled(name, LABELS[name], control(name))),
    labelled(
      'note',
      'Note',
      h('input', { id: 'note', name: 'note', maxlength: NOTE_LENGTH, autocomplete: 'off' }),
    ),
    h('div', h('button.primary', { type: 'submit' }, 'Add the rule')),
  )
}

/** A refused rule stays in the form, to be corrected. */
export async function addDenyRule(form: HTMLFormElement): Promise<string> {
  const data = new FormData(form)
  const textOf = (name: string): string => `${data.get(name)}`.trim()
  const given = FIELDS.filter((name) => !['', '*'].includes(textOf(name)))
  if (given.length === 0) return 'Fill in a field. An empty rule would deny every message.'
  const rule = Object.fromEntries(given.map((name) => [name, textOf(name)]))
  const submit = form.querySelector('button') as HTMLButtonElement
  // A double click must not add the rule twice.
  submit.disabled = true
  await api('deny-rules', { matchingList: [rule], note: textOf('note') || undefined }).finally(() => {
    submit.disabled = false
  })
  form.reset()
  return 'Added the rule.'
}
