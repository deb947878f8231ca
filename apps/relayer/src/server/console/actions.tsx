// Buttons that change something, and the dialog that asks first.
import type { ComponentChildren, JSX } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import type { MessageSummary } from '../../engine/explain/explanation.ts'
import { LIMITS } from '../api/limits.ts'
import type { ActionResult } from '../api/v1/types.ts'
import { api, type Query } from './api.ts'
import { capitalised, number, plural, shortened } from './format.ts'
import { Field, Loaded, Prose, valueIn } from './parts.tsx'
import { usePoll, useSession } from './session.ts'

const DONE = { retry: 'Retrying', park: 'Parked', unpark: 'Unparked' }
type Verb = keyof typeof DONE

const EFFECTS: Record<Verb, string> = {
  retry: 'Each is prepared again now.',
  park: 'Ferry will not deliver them until they are unparked.',
  unpark: 'Each is released, with its retries reset.',
}

interface ButtonProps {
  /** What a screen reader says, where several buttons have the same text. */
  name?: string
  onPress(): void
  children: string
}

export function Button({ name, onPress, children }: ButtonProps): JSX.Element {
  // The second half of a double click may land on another button than the first.
  return (
    <button type="button" aria-label={name} onClick={({ detail: clicks }) => clicks < 2 && onPress()}>
      {children}
    </button>
  )
}

interface ConfirmProps {
  title: string
  /** The text of the button that goes ahead. Without it, the dialog can only be closed. */
  action: string | undefined
  /** Makes the change, and says how it went. */
  change(form: HTMLFormElement): Promise<string>
  children: ComponentChildren
}

export function Confirm({ title, action, change, children }: ConfirmProps): JSX.Element {
  const { report, setDialog } = useSession()
  const dialog = useRef<HTMLDialogElement>(null)
  useLayoutEffect(() => dialog.current?.showModal(), [])
  const close = (): void => dialog.current?.close()
  const submit = (event: Event): void => {
    event.preventDefault()
    if (!action) return
    report(change(event.currentTarget as HTMLFormElement))
    close()
  }
  return (
    <dialog ref={dialog} class="card" aria-labelledby="dialog-title" onClose={() => setDialog(undefined)}>
      <form onSubmit={submit}>
        <h2 id="dialog-title">{title}</h2>
        {children}
        <div class="actions">
          <Button onPress={close}>Cancel</Button>
          {action && (
            <button class="primary" type="submit">
              {action}
            </button>
          )}
        </div>
      </form>
    </dialog>
  )
}

export function NoteField({ label }: { label: string }): JSX.Element {
  return (
    <Field name="note" label={label}>
      {(control) => <input {...control} maxLength={LIMITS.noteLength} placeholder="Optional" />}
    </Field>
  )
}

async function act(verb: Verb, selection: object, form?: HTMLFormElement): Promise<string> {
  const note = (form && valueIn(form, 'note')) || undefined
  const { changed, refused } = await api<ActionResult>(`messages/${verb}`, { ...selection, note })
  const outcome = changed > 0 ? `${DONE[verb]} ${plural(changed, 'message')}.` : 'Nothing changed.'
  return `${outcome} ${refused[0]?.message ?? ''}`.trim()
}

function verbsFor(state: string): Verb[] {
  if (state === 'parked') return ['unpark']
  return ['pending', 'waiting', 'ready'].includes(state) ? ['retry', 'park'] : []
}

/** The buttons that can change a message in its state. */
export function MessageActions({ message: { id, state } }: { message: MessageSummary }): JSX.Element {
  const { report, setDialog } = useSession()
  const press = (verb: Verb): void =>
    verb === 'park'
      ? setDialog(
          <Confirm
            title={`Park ${shortened(id)}?`}
            action="Park it"
            change={(form) => act(verb, { ids: [id] }, form)}
          >
            <p>Ferry will not deliver it until it is unparked.</p>
            <NoteField label="Note, for its page and the audit log" />
          </Confirm>,
        )
      : report(act(verb, { ids: [id] }))
  return (
    <div class="actions">
      {verbsFor(state).map((verb) => (
        <Button key={verb} onPress={() => press(verb)}>
          {capitalised(verb)}
        </Button>
      ))}
    </div>
  )
}

function Count({ matched, changed, refused }: ActionResult): JSX.Element {
  return (
    <>
      <p class="headline">
        {changed > 0 ? `This changes ${plural(changed, 'message')}.` : 'This changes no message.'}
      </p>
      {matched > changed && (
        <p class="quiet">
          It leaves {number(matched - changed)} alone.{' '}
          <Prose text={refused[0] && `For one: ${refused[0].message}`} />
        </p>
      )}
    </>
  )
}

/** Nothing can be confirmed until Ferry has counted what would change. */
function ConfirmAll({ verb, filter }: { verb: Verb; filter: Query }): JSX.Element {
  const preview = usePoll(
    verb,
    () => api<ActionResult>(`messages/${verb}`, { filter, preview: true }),
    0,
    'once',
  )
  const count = preview.data?.changed ?? 0
  const conditions = Object.entries(filter).map(([name, value]) => `${name}: ${value}`)
  return (
    <Confirm
      title={`${capitalised(verb)} all that match?`}
      action={count > 0 ? `${capitalised(verb)} ${plural(count, 'message')}` : undefined}
      change={(form) => act(verb, { filter }, form)}
    >
      <p class="mono quiet">{conditions.join(' · ') || 'No filter: every stored message'}</p>
      <Loaded from={preview}>{(result) => <Count {...result} />}</Loaded>
      {count > 0 && (
        <>
          <p>{EFFECTS[verb]} Any that match by the time you confirm are included.</p>
          <NoteField
            label={verb === 'park' ? 'Note, for their pages and the audit log' : 'Note, for the audit log'}
          />
        </>
      )}
    </Confirm>
  )
}

/** Actions on all that a filter matches, on every page of the list. */
export function BulkActions({ filter }: { filter: Query }): JSX.Element {
  const { setDialog } = useSession()
  const verbs = filter.state?.split(',').flatMap(verbsFor) ?? (Object.keys(DONE) as Verb[])
  return (
    <div class="actions">
      {[...new Set(verbs)].map((verb) => (
        <Button key={verb} onPress={() => setDialog(<ConfirmAll verb={verb} filter={filter} />)}>
          {`${capitalised(verb)} all…`}
        </Button>
      ))}
    </div>
  )
}
