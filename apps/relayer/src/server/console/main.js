import { api, token } from './api.js'
import { patch } from './dom.js'
import { plural } from './format.js'
import { listPage } from './list.js'
import { messagePage } from './message.js'
import { overviewPage } from './overview.js'
import { search } from './search.js'

const REFRESH_MS = 2_000
const NOTICE_MS = 8_000
const DONE = { retry: 'Retrying', park: 'Parked', unpark: 'Unparked' }

const byId = (id) => document.getElementById(id)
const [view, problem, notice] = ['view', 'problem', 'notice'].map(byId)
const [signIn, signOut, searchForm] = ['sign-in', 'sign-out', 'search'].map(byId)

/** Loads the current page's data, and returns its elements. */
let render
/** Counts refreshes, so that a slow reply cannot overwrite a newer one. */
let turn = 0
let refreshTimer
let noticeTimer

function tell(text) {
  notice.textContent = text
  clearTimeout(noticeTimer)
  noticeTimer = setTimeout(() => notice.replaceChildren(), NOTICE_MS)
}

function showProblem(text) {
  // Setting it again would have a screen reader say it again.
  if (problem.textContent !== text) problem.textContent = text
}

function askForToken() {
  showProblem(token.get() ? 'That token was refused.' : '')
  token.forget()
  view.replaceChildren()
  signOut.hidden = true
  signIn.hidden = false
  signIn.elements.token.focus()
}

async function refresh() {
  clearTimeout(refreshTimer)
  const mine = ++turn
  const { elements, error } = await render().then(
    (elements) => ({ elements }),
    (error) => ({ error }),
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

function openPage() {
  const [path, query] = location.hash.slice(1).split('?')
  const [, name, id = ''] = path.split('/')
  const page = name === 'message' || name === 'messages' ? name : 'overview'
  if (page === 'message') render = messagePage(id, refresh)
  else if (page === 'messages') render = listPage(Object.fromEntries(new URLSearchParams(query)))
  else render = overviewPage()
  document.title = `${page[0].toUpperCase()}${page.slice(1)} · Ferry`
  for (const link of document.querySelectorAll('[data-page]'))
    link.ariaCurrent = link.dataset.page === page ? 'page' : null
  view.replaceChildren()
  void refresh()
}

async function act(action, ids) {
  const { changed, refused } = await api(`messages/${action}`, { ids })
  const done = changed > 0 ? `${DONE[action]} ${plural(changed, 'message')}.` : 'Nothing changed.'
  tell(`${done} ${refused[0]?.message ?? ''}`.trim())
  await refresh()
}

view.addEventListener('click', ({ target, detail: clicks }) => {
  const { action, ids } = target.closest('[data-action]')?.dataset ?? {}
  // The second half of a double click may land on another button than the first.
  if (action && clicks < 2) act(action, ids.split(' ')).catch(({ message }) => tell(message))
})

searchForm.addEventListener('submit', async (event) => {
  event.preventDefault()
  try {
    location.hash = await search(searchForm.elements.query.value)
    searchForm.reset()
    notice.replaceChildren()
  } catch ({ message }) {
    tell(message)
  }
})

signIn.addEventListener('submit', (event) => {
  event.preventDefault()
  token.set(signIn.elements.token.value.trim())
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
  searchForm.elements.query.focus()
})

addEventListener('hashchange', () => {
  openPage()
  view.focus({ preventScroll: true })
})

document.addEventListener('visibilitychange', () => {
  if (!document.hidden && signIn.hidden) void refresh()
})

openPage()
