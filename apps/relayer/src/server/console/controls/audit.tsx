import type { JSX } from 'preact'
import type { AuditPage } from '../../api/v1/types.ts'
import { api, queryOf } from '../api.ts'
import { Ago, type Column, Fact, Heading, Loaded, MessageLink, Pager, Table } from '../parts.tsx'
import { usePageData, useSession } from '../session.ts'
import { type AuditEntry, changeOf } from './audit-entry.ts'

const PAGE_SIZE = 50
const LINKED_IDS = 3

function Change({ entry }: { entry: AuditEntry }): JSX.Element {
  const { summary, note, ids } = changeOf(entry, useSession().status.chains)
  const { method, path, request, status, reply, replica } = entry
  return (
    <>
      <p class="line">
        <strong>{summary}</strong>
        {status >= 400 && <span class="badge bad">failed, perhaps part way</span>}
        {ids.length <= LINKED_IDS && ids.map((id) => <MessageLink id={id} />)}
      </p>
      {note && <p class="note">{note}</p>}
      <details>
        <summary>Request and reply</summary>
        <dl class="facts">
          <Fact name="Request">
            <span class="mono">{`${method} ${path} ${request ?? ''}`}</span>
          </Fact>
          <Fact name="Reply">
            <span class="mono">{`${status} ${reply}`}</span>
          </Fact>
          <Fact name="Replica">
            <span class="mono">{replica}</span>
          </Fact>
        </dl>
      </details>
    </>
  )
}

const COLUMNS: Column<AuditEntry>[] = [
  {
    heading: 'When',
    cell: ({ at }) => (
      <>
        <Ago at={at} />
        <small>{new Date(at).toLocaleString()}</small>
      </>
    ),
  },
  { heading: 'Change', kind: 'wide', cell: (entry) => <Change entry={entry} /> },
  { heading: 'From', kind: 'tight', cell: ({ client }) => <span class="mono">{client}</span> },
]

export function AuditLog(): JSX.Element {
  const { cursor } = useSession().visit.query
  const path = `audit?${queryOf({ cursor, limit: `${PAGE_SIZE}` })}`
  const log = usePageData(path, () => api<AuditPage>(path))
  return (
    <>
      <Heading title="Audit">
        Changes that operators made, here or with a command or the API, on any replica.
      </Heading>
      <Loaded from={log}>
        {({ entries, next }) => (
          <>
            <section class="card audit">
              {entries.length > 0 ? (
                <Table label="Changes" columns={COLUMNS} rows={entries} keyOf={({ id }) => id} />
              ) : (
                <p class="empty">Nobody has changed anything yet.</p>
              )}
            </section>
            <Pager newest={cursor && '#/audit'} older={next && `#/audit?${queryOf({ cursor: next })}`} />
          </>
        )}
      </Loaded>
    </>
  )
}
