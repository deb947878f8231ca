import type { ActionResult } from '../api/v1/types.ts'
import { type ApiError, api, messageOf, token } from './api.ts'
import { type Page, patch } from './dom.ts'
import { plural } from './format.ts'
import { listPage } from './list.ts'
import { messagePage } from './message.ts'
import { overviewPage } from './overview.ts'
import { search } from './search.ts'

const REFRESH_MS = 2_000
const NOTICE_MS = 8_000
const DONE: Record<string, string> = { retry: 'Retrying', park: 'Parked', unpark: 'Unparked' }

const byId = <T extends HTMLElement>(id: string): T => document.getElementById(id) as T
const view = byId('view')
const problem = byId('problem')
const notice = byId('notice')
const signOut = byId('sign-out')
const signIn = byId<HTMLFormElement>('sign-in')
const searchForm = byId<HTMLFormElement>('search')
const tokenInput = byId<HTMLInputElement>('token')
const queryInput = searchForm.elements.namedItem('query') as HTMLInputElement

let render: Page
/** Counts refreshes, so that a slow reply cannot overwrite a newer one. */
let turn = 0
let refreshTimer: ReturnType<typeof setTimeout> | undefined
let noticeTimer: ReturnType<typeof setTimeout> | undefined

function tell(text: string): void {
  notice.textContent = text
  clearTimeout(noticeTimer)
  noticeTimer = setTimeout(() => notice.replaceChildren(), NOTICE_MS)
}

function showProblem(text: string): void {
  // Setting it again would have a screen reader say it again.
  if (problem.textContent !== text) problem.textContent = text
}

function askForToken(): void {
  showProblem(token.get() ? 'That token was refused.' : '')
  token.forget()
  view.replaceChildren()
  signOut.hidden = true
  signIn.hidden = false
  tokenInput.focus()
}

async function refresh(): Promise<void> {
  clearTimeout(refreshTimer)
  const mine = ++turn
  const { elements, error }: { elements?: HTMLElement[]; error?: ApiError } = await render().then(
    (elements) => ({ elements }),
    (error: ApiError) => ({ error }),
  )
  if (mine !== turn) return
  if (error?.status === 401) return askForToken()
  signIn.hidden = true
  signOut.hidden = !token.get()
  showProblem(error?.message ?? '')
  const hadFocus = view.contains(document.activeElement)
  if (elements) patch(view, elements)
  if (hadFocus && !view.contains(document.activeElement)) view.focus({ preventScroll: true })
  if (!document.hidden) refreshTimer = setTimeout(refresh, REFRESH_MS)
}

function openPage(): void {
  const [path = '', query] = location.hash.slice(1).split('?')
  const [, name, id = ''] = path.split('/')
  const page = name === 'message' || name === 'messages' ? name : 'overview'
  if (page === 'message') render = messagePage(id, refresh)
  else if (page === 'messages') render = listPage(Object.fromEntries(new URLSearchParams(query)))
  else render = overviewPage()
  document.title = `${page.charAt(0).toUpperCase()}${page.slice(1)} · Ferry`
  for (const link of document.querySelectorAll<HTMLElement>('[data-page]'))
    link.ariaCurrent = link.dataset.page === page ? 'page' : null
  view.replaceChildren()
  void refresh()
}

async function act(action: string, ids: string[]): Promise<void> {
  const { changed, refused } = await api<ActionResult>(`messages/${action}`, { ids })
  const done = changed > 0 ? `${DONE[action]} ${plural(changed, 'message')}.` : 'Nothing changed.'
  tell(`${done} ${refused[0]?.message ?? ''}`.trim())
  await refresh()
}

view.addEventListener('click', ({ target, detail: clicks }) => {
  const { action, ids = '' } = (target as Element).closest<HTMLElement>('[data-action]')?.dataset ?? {}
  // The second half of a double click may land on another button than the first.
  if (action && clicks < 2) act(action, ids.split(' ')).catch((error: unknown) => tell(messageOf(error)))
})

searchForm.addEventListener('submit', async (event) => {
  event.preventDefault()
  try {
    location.hash = await search(queryInput.value)
    searchForm.reset()
    notice.replaceChildren()
  } catch (error) {
    tell(messageOf(error))
  }
})

signIn.addEventListener('submit', (event) => {
  event.preventDefault()
  token.set(tokenInput.value.trim())
  signIn.reset()
  void refresh()
})

signOut.addEventListener('click', () => {
  token.forget()
  void refresh()
})

addEventListener('keydown', (event) => {
  if (event.key !== '/' || event.target instanceof HTMLInputElement) return
  event.preventDefault()
  queryInput.focus()
})

addEventListener('hashchange', () => {
  openPage()
  view.focus({ preventScroll: true })
})

document.addEventListener('visibilitychange', () => {
  if (!document.hidden && signIn.hidden) void refresh()
})

openPage()
