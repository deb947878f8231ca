import type { JSX } from 'preact'
import { groupBy } from '../../support/collections.ts'
import type { OriginReport, SetReport, ValidatorsReport } from '../api/v1/validator-types.ts'
import { api } from './api.ts'
import { duration, number, plural } from './format.ts'
import { Ago, Badge, Card, Heading, Loaded, Prose, ShortId, toneOf } from './parts.tsx'
import { usePageData } from './session.ts'

type Member = SetReport['validators'][number]

const isStrangers = ({ uses }: SetReport): boolean => uses.every(({ scope }) => scope === 'other')
const isWeighted = ({ validators }: SetReport): boolean => validators.some(({ weight }) => weight !== '1')

function notesOn(member: Member, showWeight: boolean, checkedAt: number): string {
  const { weight, latestIndex, unsigned = 0, unsignedSince, detail } = member
  const since = unsignedSince === undefined ? '' : ` for ${duration(checkedAt - unsignedSince)}`
  const notes = [
    latestIndex !== undefined && `at index ${number(latestIndex)}`,
    unsigned > 0 && `${number(unsigned)} unsigned${since}`,
    showWeight && `weight ${number(weight)}`,
    detail,
  ]
  return notes.filter(Boolean).join(' · ')
}

function outlook({ quorum: { state, spare }, validators }: SetReport): string {
  if (state === 'healthy') return `It can lose ${plural(spare, 'more validator')}.`
  if (state === 'at-risk') return 'Losing one more validator can stop it.'
  if (state === 'unknown') return 'Not every validator has been asked yet.'
  const isFlagged = validators.some((member) => member.state === 'reorg-flag')
  return isFlagged ? 'A reorg flag holds its messages.' : 'New messages cannot get a quorum.'
}

function usesOf({ uses }: SetReport): string {
  const owners = groupBy(
    uses,
    ({ scope, app }) => app ?? (scope === 'default' ? 'Default ISM' : 'A recipient’s ISM'),
  )
  return [...owners]
    .map(([owner, routes]) => `${owner} on ${routes.map(({ destination }) => destination).join(', ')}`)
    .join(' · ')
}

function ValidatorSet({ set, checkedAt }: { set: SetReport; checkedAt: number }): JSX.Element {
  const { threshold, quorum, validators, usedAt } = set
  const working = isWeighted(set)
    ? `A weight of ${number(quorum.weight)} keeps up`
    : `${quorum.weight} of ${validators.length} keep up`
  return (
    <li class={`set ${toneOf(quorum.state)}`}>
      <div class="title">
        <h3>{usesOf(set)}</h3>
        <Badge word={quorum.state} />
      </div>
      <p>{`${working}, and it needs ${number(threshold)}. ${outlook(set)}`}</p>
      <div class="pips">
        {validators.map(({ state }) => (
          <span class={toneOf(state)} />
        ))}
      </div>
      <ul>
        {validators.map((member) => (
          <li class="member">
            <ShortId id={member.address} />
            <Badge word={member.state} />
            <span class="quiet">
              <Prose text={notesOn(member, isWeighted(set), checkedAt)} />
            </span>
          </li>
        ))}
      </ul>
      <small>
        Last needed <Ago at={usedAt} />
      </small>
    </li>
  )
}

function Origin({ name, treeSize, checkedAt, sets }: OriginReport): JSX.Element {
  const tree = (
    <p class="quiet">
      {treeSize > 0 ? `Its tree is at index ${number(treeSize - 1)}` : 'No leaf is indexed'} · checked{' '}
      <Ago at={checkedAt} />
    </p>
  )
  return (
    <Card title={`From ${name}`} beside={tree}>
      <ul class="sets">
        {sets.map((set) => (
          <ValidatorSet set={set} checkedAt={checkedAt} />
        ))}
      </ul>
    </Card>
  )
}

/** Strangers' sets are left out, or anyone could turn these red. */
function Totals({ origins, faulty }: ValidatorsReport): JSX.Element {
  const sets = origins.flatMap((origin) => origin.sets.filter((set) => !isStrangers(set)))
  const quorums = (state: string): number => sets.filter(({ quorum }) => quorum.state === state).length
  const tile = (label: string, count: number, tone: string): JSX.Element => (
    <div class={`tile ${count > 0 ? tone : 'plain'}`}>
      <span>{label}</span>
      <strong>{number(count)}</strong>
    </div>
  )
  return (
    <div class="tiles even">
      {tile('Quorums failing', quorums('failing'), 'bad')}
      {tile('Quorums at risk', quorums('at-risk'), 'warn')}
      {tile('Quorums healthy', quorums('healthy'), 'good')}
      {tile('Faulty validators', faulty.length, 'warn')}
    </div>
  )
}

export function Validators(): JSX.Element {
  const validators = usePageData('validators', () => api<ValidatorsReport>('validators'))
  return (
    <>
      <Heading title="Validators">
        The sets that messages have needed. Ferry asks their members while this page is open. The totals leave
        out recipients’ own ISMs.
      </Heading>
      <Loaded from={validators}>
        {(report) =>
          report.origins.length > 0 ? (
            <>
              <Totals {...report} />
              {report.origins.map((origin) => (
                <Origin key={origin.name} {...origin} />
              ))}
            </>
          ) : (
            <Card title="No set yet">
              <p class="empty">A set appears here once Ferry has prepared a message that needs it.</p>
            </Card>
          )
        }
      </Loaded>
    </>
  )
}
