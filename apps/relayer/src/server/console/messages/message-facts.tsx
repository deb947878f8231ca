// The message page's cards of plain facts.
import type { ComponentChildren, JSX } from 'preact'
import type { Explanation } from '../../../engine/explain/explanation.ts'
import { amount, duration, number, plural, textOf, tokenOf, unpadded, words } from '../format.ts'
import { routesHref } from '../navigation.ts'
import { Badge, Card, Fact, Prose, Scrolling, Time, toneOf } from '../parts.tsx'
import { useSession } from '../session.ts'
import { AccountLink } from './transfer.tsx'

type Step = Explanation['timeline'][number]

export interface Known {
  message: Explanation
  /** What the chains have said. */
  live: Partial<Explanation>
}

const mono = (text: string | undefined): ComponentChildren => text && <span class="mono">{text}</span>

export function TimelineCard({ message: { timeline } }: Known): JSX.Element {
  const same = (a: Step, b: Step | undefined): boolean =>
    b !== undefined && a.state === b.state && a.reason === b.reason
  // Failed attempts alternate between two steps. Only the first and the last of such a run are shown.
  const folded = timeline.map(
    (entry, at) => !entry.omitted && same(entry, timeline[at - 2]) && same(entry, timeline[at + 2]),
  )
  const step = ({ at, state, reason, omitted }: Step, index: number): ComponentChildren => {
    if (folded[index]) return !folded[index - 1] && <li class="step plain quiet">more of the same</li>
    const gap = at - (timeline[index - 1]?.at ?? at)
    return (
      <>
        {omitted !== undefined && (
          <li class="step plain quiet">{plural(omitted, 'step')} that Ferry did not keep</li>
        )}
        <li class={`step ${toneOf(state)}`}>
          <span>
            <strong>{state}</strong>
            {reason && ` ${words(reason)}`}
          </span>
          <Time at={at}>
            {index === 0 ? new Date(at).toLocaleString() : `+${gap < 1_000 ? `${gap} ms` : duration(gap)}`}
          </Time>
        </li>
      </>
    )
  }
  return (
    <Card title="Timeline">
      <ol>{timeline.map(step)}</ol>
    </Card>
  )
}

export function GasCard({
  message: { spent, origin, destination },
  live: { payment, gasNeeded },
}: Known): JSX.Element {
  const { chains } = useSession().status
  const [paidIn, spentIn] = [origin, destination].map((name) => tokenOf(chains, name))
  const paid = payment && (
    <>
      {number(payment.gas)} gas, in {plural(payment.count, 'payment')}
      <small>{amount(payment.wei, paidIn)}</small>
    </>
  )
  const cost = (
    <>
      {number(spent.gas)} gas
      <small>
        {amount(spent.wei, spentIn)}
        {spent.estimated && ', an estimate that may be too high'}
      </small>
    </>
  )
  return (
    <Card title="Gas">
      <dl class="facts">
        <Fact name="Policy">{payment?.policy}</Fact>
        <Fact name="Paid">{payment?.count === 0 ? 'nothing' : paid}</Fact>
        <Fact name="Required">{payment?.gasRequired && `${number(payment.gasRequired)} gas`}</Fact>
        <Fact name="Required">{payment?.weiRequired && amount(payment.weiRequired, paidIn)}</Fact>
        <Fact name="Estimate">{gasNeeded !== undefined && `${number(gasNeeded)} gas`}</Fact>
        <Fact name="Spent">{spent.gas === 0 ? 'nothing' : cost}</Fact>
      </dl>
    </Card>
  )
}

export function DetailsCard({ message, live: { transactions = [] } }: Known): JSX.Element {
  const { delivery, slot, transfer } = message
  return (
    <Card title="Details">
      <dl class="facts">
        {transfer && (
          <>
            <Fact name="Route">
              <a href={routesHref({ route: transfer.route })}>{transfer.route}</a>
            </Fact>
            <Fact name="From">
              {transfer.from ? (
                <AccountLink address={transfer.from} />
              ) : (
                <span class="quiet">not read yet</span>
              )}
            </Fact>
            <Fact name="To">
              <AccountLink address={transfer.to} />
            </Fact>
          </>
        )}
        <Fact name="Protocol">{`${message.protocol}, nonce ${message.nonce}`}</Fact>
        <Fact name="Application">{message.app !== 'Unknown' && message.app}</Fact>
        <Fact name="Sender">
          <AccountLink address={unpadded(message.sender)} />
        </Fact>
        <Fact name="Recipient">
          <AccountLink address={unpadded(message.recipient)} />
        </Fact>
        <Fact name="Sent in">
          {mono(message.originTransaction)}
          <small>block {number(message.originBlock)}</small>
        </Fact>
        {slot && (
          <Fact name="Our signer">
            {mono(slot.signer)}
            <small>nonce {slot.nonce}</small>
          </Fact>
        )}
        {!delivery &&
          transactions.map((hash) => (
            <Fact key={hash} name="Carried by">
              {mono(hash)}
            </Fact>
          ))}
        <Fact name="Delivered in">{mono(delivery?.transaction)}</Fact>
      </dl>
    </Card>
  )
}

export function BodyCard({ message: { body }, live: { decoded } }: Known): JSX.Element {
  const text = textOf(body)
  const block = (label: string, content: ComponentChildren): JSX.Element => (
    <Scrolling label={label}>
      <pre>{content}</pre>
    </Scrolling>
  )
  const fields = Object.entries(decoded?.fields ?? {}).filter(([, value]) => value !== text)
  return (
    <Card title={`Body, ${plural(body.length / 2 - 1, 'byte')}`}>
      {fields.length > 0 && (
        <dl class="facts">
          <Fact name="Format">{decoded?.format}</Fact>
          {fields.map(([name, value]) => (
            <Fact key={name} name={name}>
              {mono(typeof value === 'string' ? value : JSON.stringify(value))}
            </Fact>
          ))}
        </dl>
      )}
      {text && block('Body as text', text)}
      {body !== '0x' && block('Body in hex', <span class="quiet">{body}</span>)}
    </Card>
  )
}

export function ChecksCard({ live: { diagnoses = [] } }: Known): ComponentChildren {
  if (diagnoses.length === 0) return undefined
  return (
    <Card title="Checks">
      <ul>
        {diagnoses.map(({ status, detail, fix }) => (
          <li class="check">
            <Badge word={status} />
            <span>
              <Prose text={detail} />
              <small>
                <Prose text={fix} />
              </small>
            </span>
          </li>
        ))}
      </ul>
    </Card>
  )
}
