// What every page shares, and how a page keeps its data fresh.
import { type ComponentChild, createContext } from 'preact'
import { useContext, useEffect, useState } from 'preact/hooks'
import type { Status } from '../api/v1/types.ts'
import type { ApiError } from './api.ts'
import type { Visit } from './navigation.ts'

const REFRESH_MS = 2_000
/** The same request would be refused again. */
const FINAL_STATUSES = [400, 401]

export interface Session {
  status: Status
  /** By Ferry's clock, which the browser's may differ from. */
  now: number
  /** Why `status` may be out of date. */
  problem: string | undefined
  visit: Visit
  /** Rises when everything should be loaded again. */
  revision: number
  /** Says how a change went, and shows its effect. */
  report(change: Promise<string>): void
  /** `undefined` closes it. A dialog belongs to no row, since a refresh may take that row away. */
  setDialog(dialog: ComponentChild): void
}

export const SessionContext = createContext<Session | undefined>(undefined)

export const useSession = (): Session => useContext(SessionContext) as Session

/** After a failure, `data` is still the last good reply. */
export interface Polled<T> {
  data?: T
  error?: ApiError
}

/** Calls `load` now and then while the tab is in view, and at once for a new `revision`. `key` names what it loads. */
export function usePoll<T>(
  key: string,
  load: () => Promise<T>,
  revision: number | string,
  everyMs: number | 'once' = REFRESH_MS,
): Polled<T> {
  const [last, setLast] = useState<Polled<T> & { key: string }>()
  useEffect(() => {
    let isCurrent = true
    let timer: ReturnType<typeof setTimeout> | undefined
    const poll = async (): Promise<void> => {
      const outcome: Polled<T> = await load().then(
        (data) => ({ data }),
        (error: ApiError) => ({ error }),
      )
      // A slow reply must not overwrite a newer one.
      if (!isCurrent) return
      setLast((before) => ({ key, data: before?.key === key ? before.data : undefined, ...outcome }))
      const isFinal = FINAL_STATUSES.includes(outcome.error?.status ?? 0)
      if (everyMs !== 'once' && !isFinal && !document.hidden) timer = setTimeout(poll, everyMs)
    }
    void poll()
    return () => {
      isCurrent = false
      clearTimeout(timer)
    }
  }, [key, revision, everyMs])
  return last?.key === key ? last : {}
}

/** Polls for a page. After Back, it gives what the page last showed until the new reply is in. */
export function usePageData<T>(key: string, load: () => Promise<T>, everyMs?: number): Polled<T> {
  const { visit, revision } = useSession()
  const { data = visit.loaded.get(key) as T | undefined, error } = usePoll(key, load, revision, everyMs)
  visit.loaded.set(key, data)
  return { data, error }
}
