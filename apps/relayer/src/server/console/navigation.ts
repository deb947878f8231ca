import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks'
import { type Query, queryOf } from './api.ts'

const KEPT_VISITS = 20

/** One entry of the browser's history, with all that Back needs to show it as it was left. */
export interface Visit {
  page: string
  id: string
  query: Query
  /** What the page last loaded, so that it has its full height at once. */
  loaded: Map<string, unknown>
  /** Unset until the reader leaves. */
  place?: { scrollY: number; link: string | null | undefined }
}

const visits = new Map<number, Visit>()

export const listHref = (filter: Query): string => `#/messages?${queryOf(filter)}`
export const routesHref = (query: Query): string => `#/routes?${queryOf(query)}`
export const messageHref = (id: string): string => `#/message/${id}`

function currentVisit(): Visit {
  if (typeof history.state !== 'number') history.replaceState(Math.random(), '')
  const [path = '', query] = location.hash.slice(1).split('?')
  const [, page = '', id = ''] = path.split('/')
  const visit = visits.get(history.state) ?? {
    page,
    id,
    query: Object.fromEntries([...new URLSearchParams(query)].filter(([, value]) => value !== '')),
    loaded: new Map(),
  }
  visits.delete(history.state)
  visits.set(history.state, visit)
  for (const key of [...visits.keys()].slice(0, -KEPT_VISITS)) visits.delete(key)
  return visit
}

/** A change of filter or tab leaves the scroll and the focus alone. */
function arrive({ page, id, query, place }: Visit, from: Visit): void {
  const view = document.querySelector('main')
  const isSameView = page === from.page && id === from.id && query.cursor === from.query.cursor
  if (place || !isSameView) scrollTo(0, place?.scrollY ?? 0)
  const link = [...(view?.querySelectorAll('a') ?? [])].find((a) => a.getAttribute('href') === place?.link)
  if (link || !isSameView || !view?.contains(document.activeElement))
    (link ?? view)?.focus({ preventScroll: true })
}

/** Follows the part of the URL after `#`. */
export function useVisit(): Visit {
  const [visit, setVisit] = useState(currentVisit)
  const shown = useRef(visit)
  useEffect(() => {
    // The browser would scroll before the page is drawn.
    history.scrollRestoration = 'manual'
    const follow = (): void => {
      shown.current.place = { scrollY, link: document.activeElement?.getAttribute('href') }
      setVisit(currentVisit())
    }
    addEventListener('hashchange', follow)
    setVisit(currentVisit())
    return () => removeEventListener('hashchange', follow)
  }, [])
  useLayoutEffect(() => {
    if (visit !== shown.current) arrive(visit, shown.current)
    shown.current = visit
  }, [visit])
  return visit
}
