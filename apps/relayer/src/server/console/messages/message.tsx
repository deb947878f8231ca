import type { ComponentChildren, JSX } from 'preact'
import type { Explanation } from '../../../engine/explain/explanation.ts'
import { MessageActions } from '../actions.tsx'
import { api } from '../api.ts'
import { chainsOf, duration, plural, words } from '../format.ts'
import { Ago, Badge, Card, Loaded, Prose, ReadingAge, toneOf } from '../parts.tsx'
import { type Polled, usePageData, usePoll, useSession } from '../session.ts'
import { IsmTree } from './ism-tree.tsx'
import { BodyCard, ChecksCard, DetailsCard, GasCard, type Known, TimelineCard } from './message-facts.tsx'
import { headline, outlookLine, stillTrue } from './outlook.ts'
import { TransferLine } from './transfer.tsx'

/** The chains are asked again when the record's state or reason changes, and otherwise this often. */
const LIVE_MAX_AGE_MS = 30_000

interface Answer {
  explanation: Explanation
  at: number
}

function Verdict({ message, live }: Known): JSX.Element {
  const { now } = useSession()
  const { state, reason, detail, remedy, retries, nextAttemptAt, since } = message
  const outlook = outlookLine(message, live)
  const revert = live.revert && !detail?.includes(live.revert.text) && live.revert.text
  return (
    <section class={`card verdict ${toneOf(state)}`}>
      <h2>{words(reason ?? state)}</h2>
      <p class="headline">
        <Prose text={headline(message)} />
      </p>
      {remedy && live.outlook?.status !== 'delivered' && (
        <p>
          <strong>To unblock it: </strong>
          <Prose text={remedy} />
        </p>
      )}
      {outlook && (
        <p>
          <Prose text={outlook} />
        </p>
      )}
      {revert && (
        <p>
          <strong>Revert: </strong>
          <span class="mono">{revert}</span>
        </p>
      )}
      <p class="quiet">
        Last change <Ago at={since} />
        {retries > 0 && ` · ${plural(retries, 'failure')}`}
        {nextAttemptAt !== undefined && ` · next attempt in ${duration(nextAttemptAt - now)}`}
      </p>
    </section>
  )
}

function SecurityCard({
  message,
  live,
  asked: { data, error },
}: Known & { asked: Polled<Answer> }): ComponentChildren {
  const missing = error?.message ?? live.incomplete
  if (data && !live.ism && !missing) return undefined
  return (
    <Card
      title={live.ism || !missing ? 'Security module' : 'The chains'}
      beside={!message.delivery && <ReadingAge at={data?.at} />}
    >
      {!data && !missing && <p class="empty">Asking the chains…</p>}
      {live.ism && (
        <div class="tree">
          <IsmTree node={live.ism} />
        </div>
      )}
      {missing && (
        <p class="fault">
          <Prose text={missing} />
        </p>
      )}
    </Card>
  )
}

/** Shows the stored record at once, and what the chains say when they have answered. */
function Record({ message }: { message: Explanation }): JSX.Element {
  const { now, revision } = useSession()
  const { id, state, reason, detail } = message
  const skewMs = now - Date.now()
  const ask = async (): Promise<Answer> => ({
    explanation: await api(`messages/${id}`),
    at: Date.now() + skewMs,
  })
  const asked = usePoll(
    id,
    ask,
    `${revision} ${state} ${reason} ${detail}`,
    state === 'final' ? 'once' : LIVE_MAX_AGE_MS,
  )
  const known = { message, live: stillTrue(message, asked.data?.explanation) }
  return (
    <>
      <div class="title">
        <div>
          <h1>
            {chainsOf(message)} <Badge word={state} />
          </h1>
          <TransferLine transfer={message.transfer} />
          <p class="mono quiet">{id}</p>
        </div>
        <MessageActions message={message} />
      </div>
      <Verdict {...known} />
      <div class="columns">
        <div>
          <SecurityCard {...known} asked={asked} />
          <ChecksCard {...known} />
          <BodyCard {...known} />
        </div>
        <div>
          <TimelineCard {...known} />
          <GasCard {...known} />
          <DetailsCard {...known} />
        </div>
      </div>
    </>
  )
}

export function Message(): JSX.Element {
  const path = `messages/${encodeURIComponent(useSession().visit.id)}?live=false`
  const stored = usePageData(path, () => api<Explanation>(path))
  return <Loaded from={stored}>{(message) => <Record message={message} />}</Loaded>
}
