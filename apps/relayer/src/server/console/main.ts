import { ACTIONS, type Action } from './actions.ts'
import { type ApiError, messageOf, token } from './api.ts'
import { controlsPage } from './controls.ts'
import { addDenyRule } from './deny-rules.ts'
import { type Child, flatten, h, type Page, patch } from './dom.ts'
import { listPage } from './list.ts'
import { messagePage } from './message.ts'
import { overviewPage } from './overview.ts'
import type { Filter } from './parts.ts'
import { search } from './search.ts'
import { spendingPage } from './spending.ts'
import { validatorsPage } from './validators.ts'

const REFRESH_MS = 2_000
const NOTICE_MS = 8_000

const PAGES = {
  overview: ({ chain }) => overviewPage(chain),
  messages: listPage,
  message: (_, id) => messagePage(id, refresh),
  validators: validatorsPage,
  spending: ({ days }) => spendingPage(days),
  controls: controlsPage,
} satisfies Record<string, (query: Filter, id: string) => Page>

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
  const { elements, error }: { elements?: Child; error?: ApiError } = await render().then(
    (elements) => ({ elements }),
    (error: ApiError) => ({ error }),
  )
  if (mine !== turn) return
  if (error?.status === 401) return askForToken()
  signIn.hidden = true
  signOut.hidden = !token.get()
  showProblem(error?.message ?? '')
  const hadFocus = view.contains(document.activeElement)
  if (elements) patch(view, flatten(elements) as Node[])
  else view.querySelector('.loading')?.remove()
  if (hadFocus && !view.contains(document.activeElement)) view.focus({ preventScroll: true })
  if (!document.hidden) refreshTimer = setTimeout(refresh, REFRESH_MS)
}

function openPage(): void {
  const [path = '', query] = location.hash.slice(1).split('?')
  const [, name = '', id = ''] = path.split('/')
  const page = Object.hasOwn(PAGES, name) ? (name as keyof typeof PAGES) : 'overview'
  render = PAGES[page](Object.fromEntries(new URLSearchParams(query)), id)
  document.title = `${page.charAt(0).toUpperCase()}${page.slice(1)} · Ferry`
  for (const link of document.querySelectorAll<HTMLElement>('[data-page]'))
    link.ariaCurrent = link.dataset.page === page ? 'page' : null
  notice.replaceChildren()
  view.replaceChildren(h('p.empty.loading', { 'data-key': 'loading' }, 'Loading…'))
  void refresh()
}

/** Says how a change went, and shows its effect. */
async function report(change: Promise<string>): Promise<void> {
  tell(await change.catch(messageOf))
  await refresh()
}

view.addEventListener('click', ({ target, detail: clicks }) => {
  const { action, ids = '' } = (target as Element).closest<HTMLElement>('[data-action]')?.dataset ?? {}
  // The second half of a double click may land on another button than the first.
  if (action && clicks < 2) void report(ACTIONS[action as Action](ids.split(' ')))
})

view.addEventListener('submit', (event) => {
  event.preventDefault()
  void report(addDenyRule(event.target as HTMLFormElement))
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
