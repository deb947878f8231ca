// Pieces that several pages share.
import type { ComponentChildren, JSX } from 'preact'
import type { Horizon } from '../api/v1/types.ts'
import { duration, shortened, words } from './format.ts'
import { messageHref } from './navigation.ts'
import { type Polled, useSession } from './session.ts'

/** An idle chain's balance is read once a minute. */
const FRESH_MS = 90_000

const TONES: Record<string, string[]> = {
  good: ['live', 'idle', 'delivered', 'final', 'ready', 'signed', 'ok', 'current', 'healthy'],
  busy: ['pending', 'submitted', 'signing'],
  warn: ['waiting', 'behind', 'paused', 'warning', 'unindexed', 'unannounced', 'at-risk'],
  bad: ['parked', 'frozen', 'unreachable', 'impossible', 'bad-signature', 'reorg-flag', 'problem', 'failing'],
}

export const toneOf = (word: string): string =>
  Object.keys(TONES).find((tone) => TONES[tone]?.includes(word)) ?? 'plain'

export function Badge({ word }: { word: string }): JSX.Element {
  return <span class={`badge ${toneOf(word)}`}>{words(word)}</span>
}

/** A sentence of Ferry's, in which backticks mark a command or a setting. */
export function Prose({ text = '' }: { text: string | undefined }): ComponentChildren {
  return text.split(/`([^`]+)`/).map((part, at) => (at % 2 ? <code>{part}</code> : part || undefined))
}

export function Problem({ text }: { text: string | undefined }): ComponentChildren {
  return (
    text && (
      <p class="banner" role="alert">
        <Prose text={text} />
      </p>
    )
  )
}

/** Shows what was loaded, and why there is nothing newer. */
export function Loaded<T>(props: { from: Polled<T>; children(data: T): ComponentChildren }): JSX.Element {
  const { problem } = useSession()
  const { data, error } = props.from
  return (
    <>
      {!problem && <Problem text={error?.message} />}
      {data === undefined ? !error && <p class="empty">Loading…</p> : props.children(data)}
    </>
  )
}

export function MessageLink({ id }: { id: string }): JSX.Element {
  return (
    <a class="mono" href={messageHref(id)} title={id}>
      {shortened(id)}
    </a>
  )
}

export function ShortId({ id }: { id: string }): JSX.Element {
  return (
    <span class="mono" title={id}>
      {shortened(id)}
    </span>
  )
}

export function Time({ at, children }: { at: number; children: ComponentChildren }): JSX.Element {
  const date = new Date(at)
  return (
    <time dateTime={date.toISOString()} title={date.toLocaleString()}>
      {children}
    </time>
  )
}

export function Ago({ at }: { at: number }): JSX.Element {
  return <Time at={at}>{`${duration(useSession().now - at)} ago`}</Time>
}

/** The age of a reading from a chain. An old one stands out, as does one that `isCutOff` from its chain. */
export function ReadingAge({
  at,
  isCutOff,
}: {
  at: number | undefined
  isCutOff?: boolean
}): ComponentChildren {
  const { now } = useSession()
  return (
    at !== undefined && (
      <small class={isCutOff || now - at > FRESH_MS ? 'old' : undefined}>
        read <Ago at={at} />
      </small>
    )
  )
}

/** An empty answer says how far back the records go, so that nobody takes it for "nothing was sent". */
export function NoMatch({
  horizon,
  children,
}: {
  horizon: Horizon | undefined
  children: string
}): JSX.Element {
  return (
    <div class="empty">
      <h2>{children}</h2>
      <p>
        <Prose text={horizon?.detail} />
      </p>
    </div>
  )
}

interface CardProps {
  title: string
  /** Links or buttons beside the title. */
  beside?: ComponentChildren
  children: ComponentChildren
}

export function Card({ title, beside, children }: CardProps): JSX.Element {
  return (
    <section class="card">
      <div class="title">
        <h2>{title}</h2>
        {beside}
      </div>
      {children}
    </section>
  )
}

export function Heading({ title, children }: { title: string; children: ComponentChildren }): JSX.Element {
  return (
    <div>
      <h1>{title}</h1>
      <p class="quiet">{children}</p>
    </div>
  )
}

/** Left out when it has no value. */
export function Fact({ name, children }: { name: string; children: ComponentChildren }): ComponentChildren {
  return (
    children && (
      <>
        <dt>{name}</dt>
        <dd>{children}</dd>
      </>
    )
  )
}

interface TabsProps {
  label: string
  links: readonly (readonly [text: string, href: string])[]
  current: string
}

export function Tabs({ label, links, current }: TabsProps): JSX.Element {
  return (
    <nav class="tabs" aria-label={label}>
      {links.map(([text, href]) => (
        <a key={text} href={href} aria-current={href === current ? 'true' : undefined}>
          {text}
        </a>
      ))}
    </nav>
  )
}

/** `newest` is given on every page but the first, and `older` on every page but the last. */
export function Pager({ newest, older }: Record<'newest' | 'older', string | null | undefined>): JSX.Element {
  return (
    <div class="actions">
      {newest && (
        <a class="button" href={newest}>
          Newest
        </a>
      )}
      {older && (
        <a class="button" href={older}>
          Older
        </a>
      )}
    </div>
  )
}

export function Scrolling({ label, children }: { label: string; children: ComponentChildren }): JSX.Element {
  return (
    // biome-ignore lint/a11y: it is no form, and a keyboard can scroll only what has the focus.
    <div class="scroll" role="group" tabIndex={0} aria-label={label}>
      {children}
    </div>
  )
}

export interface Column<Row> {
  heading: string
  kind?: 'number' | 'tight' | 'text' | 'wide'
  cell(row: Row): ComponentChildren
}

interface TableProps<Row> {
  label: string
  /** The first one names the row. */
  columns: readonly Column<Row>[]
  rows: readonly Row[]
  /** A row that now stands for another message must not inherit the focus on its buttons. */
  keyOf(row: Row): string | number
}

export function Table<Row>({ label, columns, rows, keyOf }: TableProps<Row>): JSX.Element {
  // On a narrow screen each row is a block, in which a cell shows its `data-label`.
  const cells = (row: Row): JSX.Element[] =>
    columns.map(({ heading, kind, cell }, at) =>
      at === 0 ? (
        <th scope="row">{cell(row)}</th>
      ) : (
        <td class={kind} data-label={heading}>
          {cell(row)}
        </td>
      ),
    )
  return (
    <Scrolling label={label}>
      <table>
        <thead>
          <tr>
            {columns.map(({ heading, kind }) => (
              <th scope="col" class={kind === 'number' ? kind : undefined}>
                {heading}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={keyOf(row)}>{cells(row)}</tr>
          ))}
        </tbody>
      </table>
    </Scrolling>
  )
}

/** The attributes that tie an input to its label and its problem. */
interface Control {
  id: string
  name: string
  autocomplete: 'off'
  spellcheck: false
  'aria-invalid': boolean
  'aria-describedby': string | undefined
}

interface FieldProps {
  name: string
  label: string
  problem?: string
  children(control: Control): ComponentChildren
}

export function Field({ name, label, problem, children }: FieldProps): JSX.Element {
  const problemId = problem && `${name}-problem`
  return (
    <div class="field">
      <label for={name}>{label}</label>
      {children({
        id: name,
        name,
        autocomplete: 'off',
        spellcheck: false,
        'aria-invalid': problem !== undefined,
        'aria-describedby': problemId,
      })}
      {problem && (
        <small id={problemId} class="fault" role="alert">
          <Prose text={problem} />
        </small>
      )}
    </div>
  )
}

/** What was typed in a form's field. */
export const valueIn = (form: HTMLFormElement, name: string): string =>
  `${new FormData(form).get(name) ?? ''}`.trim()
