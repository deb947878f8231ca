import { groupBy } from '../../support/collections.ts'
import type { OriginReport, SetReport, ValidatorsReport } from '../api/v1/validator-types.ts'
import { api } from './api.ts'
import { type Child, h, type Page } from './dom.ts'
import { duration, number, plural } from './format.ts'
import { ago, badge, card, cardWith, empty, shortId, toneOf } from './parts.ts'

type Member = SetReport['validators'][number]

const isStrangers = ({ uses }: SetReport): boolean => uses.every(({ scope }) => scope === 'other')
const isWeighted = ({ validators }: SetReport): boolean => validators.some(({ weight }) => weight !== '1')

function memberLine(member: Member, showWeight: boolean, checkedAt: number): HTMLElement {
  const { address, state, weight, latestIndex, unsigned = 0, unsignedSince, detail } = member
  const since = unsignedSince === undefined ? '' : ` for ${duration(checkedAt - unsignedSince)}`
  const notes = [
    latestIndex !== undefined && `at index ${number(latestIndex)}`,
    unsigned > 0 && `${number(unsigned)} unsigned${since}`,
    showWeight && `weight ${number(weight)}`,
    detail,
  ]
  return h('li.member', shortId(address), badge(state), h('span.quiet', notes.filter(Boolean).join(' · ')))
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

function setBlock(set: SetReport, checkedAt: number): HTMLElement {
  const { threshold, quorum, validators, usedAt } = set
  const working = isWeighted(set)
    ? `A weight of ${number(quorum.weight)} keeps up`
    : `${quorum.weight} of ${validators.length} keep up`
  return h(
    `li.set.${toneOf(quorum.state)}`,
    h('div.title', h('h3', usesOf(set)), badge(quorum.state)),
    h('p', `${working}, and it needs ${number(threshold)}. ${outlook(set)}`),
    h(
      'div.pips',
      validators.map(({ state }) => h(`span.${toneOf(state)}`)),
    ),
    h(
      'ul',
      validators.map((member) => memberLine(member, isWeighted(set), checkedAt)),
    ),
    h('small', 'Last needed ', ago(usedAt)),
  )
}

function originCard({ name, treeSize, checkedAt, sets }: OriginReport): HTMLElement {
  const tree = treeSize > 0 ? `Its tree is at index ${number(treeSize - 1)}` : 'No leaf is indexed'
  return cardWith(
    `From ${name}`,
    h('p.quiet', `${tree} · checked `, ago(checkedAt)),
    h(
      'ul.sets',
      sets.map((set) => setBlock(set, checkedAt)),
    ),
  )
}

/** Strangers' sets are left out, or anyone could turn these red. */
function tiles(origins: readonly OriginReport[]): Child {
  const sets = origins.flatMap(({ name, sets }) =>
    sets.filter((set) => !isStrangers(set)).map((set) => ({ name, ...set })),
  )
  const quorums = (state: string): number => sets.filter(({ quorum }) => quorum.state === state).length
  const faulty = sets.flatMap(({ name, validators }) =>
    validators
      .filter(({ state }) => ['warn', 'bad'].includes(toneOf(state)))
      .map(({ address }) => name + address),
  )
  const tile = (label: string, count: number, tone: string): HTMLElement =>
    h(`div.tile.${count > 0 ? tone : 'plain'}`, h('span', label), h('strong', number(count)))
  return h(
    'div.tiles.even',
    tile('Quorums failing', quorums('failing'), 'bad'),
    tile('Quorums at risk', quorums('at-risk'), 'warn'),
    tile('Quorums healthy', quorums('healthy'), 'good'),
    tile('Faulty validators', new Set(faulty).size, 'warn'),
  )
}

export function validatorsPage(): Page {
  return async () => {
    const { origins } = await api<ValidatorsReport>('validators')
    const about =
      'The sets that messages have needed. Ferry asks their members while this page is open. The totals leave out recipients’ own ISMs.'
    return [
      h('div', h('h1', 'Validators'), h('p.quiet', about)),
      origins.length > 0
        ? [tiles(origins), origins.map(originCard)]
        : card('No set yet', empty('A set appears here once Ferry has prepared a message that needs it.')),
    ]
  }
}
