import type { JSX } from 'preact'
import type { MessageSummary } from '../../../engine/explain/explanation.ts'
import type { MessagePage } from '../../api/v1/types.ts'
import { BulkActions, MessageActions } from '../actions.tsx'
import { api, queryOf } from '../api.ts'
import { chainsOf, words } from '../format.ts'
import { listHref } from '../navigation.ts'
import { Ago, Badge, type Column, Loaded, MessageLink, NoMatch, Pager, Prose, Table } from '../parts.tsx'
import { usePageData, useSession } from '../session.ts'
import { Filters } from './filters.tsx'
import { TransferLine } from './transfer.tsx'

const PAGE_SIZE = 50

const COLUMNS: Column<MessageSummary>[] = [
  {
    heading: 'Message',
    cell: ({ id, protocol, transfer }) => (
      <>
        <MessageLink id={id} />
        <small>{transfer?.route ?? protocol}</small>
      </>
    ),
  },
  { heading: 'Chains', kind: 'tight', cell: chainsOf },
  { heading: 'State', cell: ({ state }) => <Badge word={state} /> },
  {
    heading: 'Details',
    kind: 'wide',
    cell: ({ transfer, reason, detail }) => (
      <>
        <TransferLine transfer={transfer} />
        {reason && words(reason)}
        {detail && (
          <small>
            <Prose text={detail} />
          </small>
        )}
      </>
    ),
  },
  { heading: 'Indexed', kind: 'tight', cell: ({ seenAt }) => <Ago at={seenAt} /> },
  { heading: 'Actions', cell: (message) => <MessageActions message={message} /> },
]

export function MessageList(): JSX.Element {
  const { cursor, ...filter } = useSession().visit.query
  const path = `messages?${queryOf({ ...filter, cursor, limit: `${PAGE_SIZE}` })}`
  const list = usePageData(path, () => api<MessagePage>(path))
  return (
    <>
      <div class="title">
        <h1>Messages</h1>
        {(list.data?.messages[0] || list.data?.next) && <BulkActions filter={filter} />}
      </div>
      <Filters filter={filter} />
      <Loaded from={list}>
        {({ messages, next, horizon }) => (
          <>
            <section class="card">
              {messages.length > 0 ? (
                <Table label="Messages" columns={COLUMNS} rows={messages} keyOf={({ id }) => id} />
              ) : (
                <NoMatch horizon={horizon}>
                  {next
                    ? 'None of these matches, but an older message may.'
                    : `No ${cursor ? 'older' : 'stored'} message matches.`}
                </NoMatch>
              )}
            </section>
            <Pager
              newest={cursor && listHref(filter)}
              older={next && listHref({ ...filter, cursor: next })}
            />
          </>
        )}
      </Loaded>
    </>
  )
}
