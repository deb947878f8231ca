import type { ActionResult, PauseResult } from '../api/v1/types.ts'
import { api, request } from './api.ts'
import { h } from './dom.ts'
import { plural } from './format.ts'

/** Does what a button stands for, and says how it went. */
type Handler = (ids: string[]) => Promise<string>

const onMessages =
  (verb: string, done: string): Handler =>
  async (ids) => {
    const { changed, refused } = await api<ActionResult>(`messages/${verb}`, { ids })
    const outcome = changed > 0 ? `${done} ${plural(changed, 'message')}.` : 'Nothing changed.'
    return `${outcome} ${refused[0]?.message ?? ''}`.trim()
  }

const onChain =
  (verb: string, done: string): Handler =>
  async ([domain]) => {
    const { chain }: PauseResult = await (await request('POST', `chains/${domain}/${verb}`)).json()
    return `${done} ${chain}.`
  }

const deleteRule: Handler = async ([id]) => {
  // A delivery cannot be taken back.
  if (!confirm('Delete this rule? The messages that it skipped will be relayed.')) return 'The rule is kept.'
  await request('DELETE', `deny-rules/${id}`)
  return 'Deleted the rule.'
}

/** A plain link could not carry the token. */
const downloadCosts: Handler = async ([query]) => {
  const href = URL.createObjectURL(await (await request('GET', `costs?${query}&format=csv`)).blob())
  h('a', { href, download: 'ferry-costs.csv' }).click()
  URL.revokeObjectURL(href)
  return 'Downloaded ferry-costs.csv.'
}

export const ACTIONS = {
  retry: onMessages('retry', 'Retrying'),
  park: onMessages('park', 'Parked'),
  unpark: onMessages('unpark', 'Unparked'),
  pause: onChain('pause', 'Paused'),
  resume: onChain('resume', 'Resumed'),
  deleteRule,
  downloadCosts,
}

export type Action = keyof typeof ACTIONS
