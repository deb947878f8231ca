import type { ComponentChildren, JSX } from 'preact'
import { useState } from 'preact/hooks'
import type { MatchingRule } from '../../../config/matching-list.ts'
import type { DenyRule } from '../../../core/controls.ts'
import { Button, Confirm, NoteField } from '../actions.tsx'
import { type ApiError, api, request } from '../api.ts'
import { number, unpadded } from '../format.ts'
import { Ago, Fact, Field, Loaded, valueIn } from '../parts.tsx'
import { usePageData, useSession } from '../session.ts'

type Name = keyof MatchingRule

const LABELS: Record<Name, string> = {
  originDomain: 'Origin',
  destinationDomain: 'Destination',
  senderAddress: 'Sender',
  recipientAddress: 'Recipient',
  messageId: 'Message id',
  bodyRegex: 'Body pattern',
}
const NAMES = Object.keys(LABELS) as Name[]
/** A rule that came through the API may hold thousands of alternatives and values. */
const SHOWN_ITEMS = 10

function firstOf<T>(items: readonly T[], show: (item: T) => ComponentChildren): JSX.Element {
  const hidden = items.length - SHOWN_ITEMS
  return (
    <>
      {items.slice(0, SHOWN_ITEMS).map(show)}
      {hidden > 0 && <small>and {number(hidden)} more</small>}
    </>
  )
}

function Conditions({ rule }: { rule: MatchingRule }): JSX.Element {
  const { chains } = useSession().status
  const show = (name: Name, value: string | number): JSX.Element =>
    typeof value === 'number' ? (
      <div>{chains.find(({ domain }) => domain === value)?.name ?? `domain ${value}`}</div>
    ) : (
      <div class="mono">{name.endsWith('Address') ? unpadded(value) : value}</div>
    )
  const facts = NAMES.filter((name) => rule[name] !== undefined).map((name) => {
    const values = [rule[name] ?? []].flat()
    return (
      <Fact key={name} name={LABELS[name]}>
        {values.length > 0 ? firstOf(values, (value) => show(name, value)) : 'nothing'}
      </Fact>
    )
  })
  return facts.length > 0 ? <dl class="facts">{facts}</dl> : <p>Every message</p>
}

function Rule({ id, matchingList, note, createdAt }: DenyRule): JSX.Element {
  const { setDialog } = useSession()
  const remove = (): Promise<string> => request('DELETE', `deny-rules/${id}`).then(() => 'Deleted the rule.')
  const question = (
    <Confirm title="Delete this rule?" action="Delete it" change={remove}>
      <p>The messages that it skipped will be relayed, and a delivery cannot be taken back.</p>
    </Confirm>
  )
  return (
    <li class="rule">
      <div>
        <h3>{note || 'No note'}</h3>
        <small>
          <span class="mono">{id}</span> · added <Ago at={createdAt} />
        </small>
      </div>
      <div class="alternatives">
        {firstOf(matchingList, (rule) => (
          <Conditions rule={rule} />
        ))}
      </div>
      <Button name={`Delete rule ${id}`} onPress={() => setDialog(question)}>
        Delete
      </Button>
    </li>
  )
}

export function DenyRuleList(): JSX.Element {
  const list = usePageData('deny-rules', () => api<{ rules: DenyRule[] }>('deny-rules'))
  return (
    <Loaded from={list}>
      {({ rules }) =>
        rules.length > 0 ? (
          <ul>
            {rules.map((rule) => (
              <Rule key={rule.id} {...rule} />
            ))}
          </ul>
        ) : (
          <p class="empty">There is no deny rule.</p>
        )
      }
    </Loaded>
  )
}

/** A refused rule stays in the form, to be corrected. */
export function DenyRuleForm(): JSX.Element {
  const { status, report } = useSession()
  // A double click must not add the rule twice.
  const [isSending, setSending] = useState(false)
  const [problems, setProblems] = useState<ApiError['problems']>([])
  const problemOf = (name: Name): string | undefined => {
    const problem = problems.find(({ field }) => field === name)
    return problem && `${LABELS[name]} ${problem.message}`
  }
  const add = async (form: HTMLFormElement): Promise<string> => {
    const given = NAMES.filter((name) => !['', '*'].includes(valueIn(form, name)))
    setProblems([])
    if (given.length === 0) return 'Fill in a field. An empty rule would deny every message.'
    const rule = Object.fromEntries(given.map((name) => [name, valueIn(form, name)]))
    try {
      await api('deny-rules', { matchingList: [rule], note: valueIn(form, 'note') || undefined })
    } catch (error) {
      const { problems } = error as ApiError
      const first = NAMES.find((name) => problems.some(({ field }) => field === name))
      if (!first) throw error
      setProblems(problems)
      document.getElementById(first)?.focus()
      return 'The rule was not added.'
    }
    form.reset()
    return 'Added the rule.'
  }
  const submit = (event: Event): void => {
    event.preventDefault()
    if (isSending) return
    setSending(true)
    report(add(event.currentTarget as HTMLFormElement).finally(() => setSending(false)))
  }
  return (
    <form class="fields" onSubmit={submit}>
      {NAMES.map((name) => (
        <Field key={name} name={name} label={LABELS[name]} problem={problemOf(name)}>
          {(control) =>
            name.endsWith('Domain') ? (
              <select {...control}>
                <option value="*">Any</option>
                {status.chains.map((chain) => (
                  <option key={chain.domain} value={chain.domain}>
                    {chain.name}
                  </option>
                ))}
              </select>
            ) : (
              <input
                {...control}
                placeholder={name === 'bodyRegex' ? 'Any, or RE2 on the hex, as in ^00ff' : 'Any'}
              />
            )
          }
        </Field>
      ))}
      <NoteField label="Note" />
      <button class="primary" type="submit">
        Add the rule
      </button>
    </form>
  )
}
