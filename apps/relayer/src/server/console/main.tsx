// The frame around every page: the token, the header, notices and dialogs.
import { type ComponentChild, type FunctionComponent, type JSX, render } from 'preact'
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks'
import type { Status } from '../api/v1/types.ts'
import { api, messageOf, token } from './api.ts'
import { AuditLog } from './controls/audit.tsx'
import { Controls } from './controls/controls.tsx'
import { capitalised } from './format.ts'
import { MessageList } from './messages/list.tsx'
import { Message } from './messages/message.tsx'
import { SearchBox, SearchPage } from './messages/search.tsx'
import { useVisit } from './navigation.ts'
import { Overview } from './overview.tsx'
import { Problem, Prose } from './parts.tsx'
import { Routes } from './routes.tsx'
import { type Session, SessionContext, usePoll } from './session.ts'
import { SignIn } from './sign-in.tsx'
import { Spending } from './spending.tsx'
import { Validators } from './validators.tsx'

const NOTICE_MS = 8_000

const LINKED_PAGES = {
  overview: Overview,
  messages: MessageList,
  routes: Routes,
  validators: Validators,
  spending: Spending,
  controls: Controls,
  audit: AuditLog,
}
const PAGES: Record<string, FunctionComponent> = { ...LINKED_PAGES, message: Message, search: SearchPage }

async function loadStatus(): Promise<{ status: Status; skewMs: number }> {
  const status = await api<Status>('status')
  return { status, skewMs: status.now - Date.now() }
}

function PageLinks({ current }: { current: string }): JSX.Element {
  const links = useRef<HTMLElement>(null)
  // On a narrow screen the links scroll sideways.
  useLayoutEffect(() => {
    const centre = (): void => {
      const link = links.current?.querySelector<HTMLElement>('[aria-current]')
      if (link) links.current?.scrollTo({ left: link.offsetLeft + (link.offsetWidth - innerWidth) / 2 })
    }
    centre()
    addEventListener('resize', centre)
    return () => removeEventListener('resize', centre)
  }, [current])
  return (
    <nav class="tabs" aria-label="Pages" ref={links}>
      {Object.keys(LINKED_PAGES).map((page) => (
        <a
          key={page}
          href={page === 'overview' ? '#/' : `#/${page}`}
          aria-current={page === current ? 'page' : undefined}
        >
          {capitalised(page)}
        </a>
      ))}
    </nav>
  )
}

function Console(): JSX.Element {
  const visit = useVisit()
  const [revision, setRevision] = useState(0)
  const [notice, setNotice] = useState<{ text: string }>()
  const [dialog, setDialog] = useState<ComponentChild>()
  const { data, error } = usePoll('status', loadStatus, revision)
  const refresh = (): void => setRevision((before) => before + 1)

  const page = Object.hasOwn(PAGES, visit.page) ? visit.page : 'overview'
  const Page = PAGES[page] as FunctionComponent
  const isLocked = error?.status === 401
  const isDryRun = data?.status.dryRun !== undefined

  useLayoutEffect(() => {
    document.title = `${capitalised(page)} · Ferry${isDryRun ? ' (dry run)' : ''}`
  }, [page, isDryRun])
  useLayoutEffect(() => {
    setNotice(undefined)
    setDialog(undefined)
  }, [visit])
  useEffect(() => {
    const timer = notice && setTimeout(() => setNotice(undefined), NOTICE_MS)
    return () => clearTimeout(timer)
  }, [notice])
  useEffect(() => {
    const resume = (): unknown => document.hidden || refresh()
    document.addEventListener('visibilitychange', resume)
    return () => document.removeEventListener('visibilitychange', resume)
  }, [])

  const session: Session | undefined = data && {
    status: data.status,
    now: Date.now() + data.skewMs,
    problem: error?.message,
    visit,
    revision,
    report: (change) =>
      void change
        .catch(messageOf)
        .then((text) => setNotice({ text }))
        .then(refresh),
    setDialog,
  }
  const signOut = (): void => {
    token.forget()
    // Nothing that the token fetched stays in memory.
    location.reload()
  }
  return (
    <SessionContext value={session}>
      <header>
        <div class="top">
          <a class="brand" href="#/">
            <img src="console/icon.svg" alt="" width={26} height={26} />
            <span>Ferry</span>
          </a>
          {!isLocked && (
            <>
              <PageLinks current={page} />
              <SearchBox />
              {token.get() && (
                <button type="button" class="sign-out" onClick={signOut}>
                  Forget token
                </button>
              )}
            </>
          )}
        </div>
        {isDryRun && !isLocked && (
          <p class="dry-run">
            <strong>Dry run.</strong> Ferry signs and sends nothing. Deliveries are another relayer’s.
          </p>
        )}
      </header>
      <main id="view" tabIndex={-1}>
        {isLocked ? (
          <SignIn refusal={error} onToken={refresh} />
        ) : (
          <>
            <Problem text={error?.message ?? data?.status.problem} />
            {session ? <Page key={visit.id} /> : !error && <p class="empty">Loading…</p>}
            {dialog}
          </>
        )}
        <p class="toast" role="status">
          <Prose text={notice?.text} />
        </p>
      </main>
    </SessionContext>
  )
}

render(<Console />, document.getElementById('console') as HTMLElement)
