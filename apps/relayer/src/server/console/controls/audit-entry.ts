import type { AuditPage, ChainReport } from '../../api/v1/types.ts'
import { plural } from '../format.ts'

export type AuditEntry = AuditPage['entries'][number]

export interface Change {
  summary: string
  note?: string
  /** The messages that the request named. */
  ids: string[]
}

const VERBS: Record<string, string> = {
  retry: 'Retried',
  park: 'Parked',
  unpark: 'Unparked',
  pause: 'Paused',
  resume: 'Resumed',
  rescan: 'Asked for a rescan of',
}

/** The log cuts a long request or reply, which is then no longer JSON. */
function fieldsOf(text = ''): Record<string, unknown> {
  try {
    return { ...JSON.parse(text) }
  } catch {
    return {}
  }
}

function reloadSummary(reply: string): string {
  const fields = fieldsOf(reply)
  const labels = {
    added: 'added',
    removed: 'removed',
    changed: 'changed',
    needsRestart: 'a restart is needed for',
  }
  const parts = Object.entries(labels).flatMap(([field, label]) => {
    const names = fields[field]
    return Array.isArray(names) && names.length > 0 ? `${label} ${names.join(', ')}` : []
  })
  return parts.length > 0 ? `Reloaded the config: ${parts.join('; ')}` : 'Reloaded the config'
}

function summaryOf(
  { method, path, reply }: AuditEntry,
  chains: readonly Pick<ChainReport, 'name' | 'domain'>[],
): string | undefined {
  if (path === 'restore') return 'Began to restore a backup'
  const [, version, noun, name = '', last = ''] = path.split('/')
  if (version !== 'v1') return undefined
  if (noun === 'reload') return reloadSummary(reply)
  if (noun === 'deny-rules')
    return method === 'DELETE'
      ? `Deleted deny rule ${name}`
      : `Added deny rule ${fieldsOf(reply).id ?? ''}`.trim()
  if (noun === 'chains' && VERBS[last])
    return `${VERBS[last]} ${chains.find(({ domain }) => `${domain}` === name)?.name ?? name}`
  const changed = /"changed":(\d+)/.exec(reply)?.[1]
  return noun === 'messages' && VERBS[name] && changed
    ? `${VERBS[name]} ${plural(Number(changed), 'message')}`
    : undefined
}

/** Says in words what a request did. One that failed, or that has no words here, goes by its method and path. */
export function changeOf(entry: AuditEntry, chains: readonly Pick<ChainReport, 'name' | 'domain'>[]): Change {
  const { note, ids } = fieldsOf(entry.request)
  return {
    summary: (entry.status < 400 && summaryOf(entry, chains)) || `${entry.method} ${entry.path}`,
    note: typeof note === 'string' ? note : undefined,
    ids: Array.isArray(ids) ? ids.filter((id) => typeof id === 'string') : [],
  }
}
