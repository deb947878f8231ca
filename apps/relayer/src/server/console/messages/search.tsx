// The search box, and the page that it opens. That page gives way to what it finds.
import type { JSX } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import type { Horizon, MessagePage } from '../../api/v1/types.ts'
import { ApiError, api, type Query, queryOf } from '../api.ts'
import { listHref, messageHref, routesHref } from '../navigation.ts'
import { Loaded, NoMatch, valueIn } from '../parts.tsx'
import { usePageData, useSession } from '../session.ts'

const RETRY_MS = 5_000
const FORMS =
  'Search by an address or a transaction as its chain writes it, by a message id of 64 hex digits, or by a route, as in ETH/viction.'

interface Found {
  href?: string
  horizon?: Horizon
}

const unless =
  (status: number) =>
  (error: ApiError): undefined => {
    if (error.status !== status) throw error
  }

/** `undefined` when the value has no form that the filter takes. Only the relayer knows each chain's forms. */
const listed = (filter: Query): Promise<MessagePage | undefined> =>
  api<MessagePage>(`messages?${queryOf({ ...filter, limit: '2' })}`).catch(unless(400))

/** In hex an id, a transaction and an address may look alike, so each is tried. */
async function search(text: string): Promise<Found> {
  if (text.includes('/')) return { href: routesHref({ route: text }) }
  if (text === '') throw new ApiError(400, FORMS)
  const digits = /^(?:0x)?([0-9a-f]{64})$/.exec(text.toLowerCase())?.[1]
  const value = digits ? `0x${digits}` : text
  if (digits && (await api(`messages/${value}?live=false`).catch(unless(404))))
    return { href: messageHref(value) }
  const sent = await listed({ transaction: value })
  const [first, second] = sent?.messages ?? []
  if (first) return { href: second ? listHref({ transaction: value }) : messageHref(first.id) }
  const own = await listed({ account: value })
  if (own?.messages[0] || own?.next) return { href: listHref({ account: value }) }
  if (!sent && !own) throw new ApiError(400, FORMS)
  return { horizon: (own ?? sent)?.horizon }
}

export function SearchPage(): JSX.Element {
  const text = useSession().visit.query.for?.trim() ?? ''
  const found = usePageData(text, () => search(text), RETRY_MS)
  const href = found.data?.href
  useLayoutEffect(() => {
    if (href) location.replace(href)
  }, [href])
  return (
    <>
      <div>
        <h1>Search</h1>
        <p class="mono quiet">{text}</p>
      </div>
      <Loaded from={found}>
        {({ horizon }) =>
          !href && (
            <section class="card">
              <NoMatch horizon={horizon}>No stored message has this address, id or transaction.</NoMatch>
              <small class="centred">This page keeps looking.</small>
            </section>
          )
        }
      </Loaded>
    </>
  )
}

export function SearchBox(): JSX.Element {
  const input = useRef<HTMLInputElement>(null)
  useLayoutEffect(() => {
    const focus = (event: KeyboardEvent): void => {
      if (event.key !== '/' || (event.target as Element).matches('input, select')) return
      event.preventDefault()
      input.current?.focus()
    }
    addEventListener('keydown', focus)
    return () => removeEventListener('keydown', focus)
  }, [])
  const submit = (event: Event): void => {
    event.preventDefault()
    const form = event.currentTarget as HTMLFormElement
    location.hash = `#/search?${queryOf({ for: valueIn(form, 'for') })}`
    form.reset()
  }
  return (
    <search>
      <form onSubmit={submit}>
        <input
          ref={input}
          name="for"
          type="search"
          aria-label="Address, message id, origin transaction or route"
          aria-keyshortcuts="/"
          placeholder="Address, id or transaction"
          autocomplete="off"
          spellcheck={false}
        />
        <button type="submit">Search</button>
      </form>
    </search>
  )
}
