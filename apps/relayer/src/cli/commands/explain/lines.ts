import type { IsmNode, ValidatorReport } from '@ferry/ism'
import { transferText } from '../../../core/transfer-text.ts'
import type { Explanation } from '../../../engine/explain/explanation.ts'
import { counted, duration } from '../../../support/format.ts'
import { plainText } from '../../../support/text.ts'
import { account, labelled, moment, route, table } from '../../terminal/format.ts'

function validatorLine({ address, state, latestIndex, weight, detail }: ValidatorReport): string {
  const place =
    latestIndex === undefined ? 'behind, with nothing published' : `behind at index ${latestIndex}`
  const words = state === 'behind' ? place : state.replace('-', ' ')
  return `${address}  ${words}${weight ? `, weight ${weight}` : ''}${detail ? `: ${detail}` : ''}`
}

function needs({ threshold, validators, children }: IsmNode): string {
  if (threshold === undefined) return ''
  if (validators?.some(({ weight }) => weight)) return `, needs weight ${threshold}`
  return `, needs ${threshold} of ${(validators ?? children ?? []).length}`
}

function ismLines(node: IsmNode): string[] {
  const { kind, address, status, detail, validators = [], children = [] } = node
  const branches = [...validators.map((validator) => [validatorLine(validator)]), ...children.map(ismLines)]
  const drawn = branches.flatMap((lines, at) => {
    const [first, rest] = at === branches.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  ']
    return lines.map((line, row) => (row === 0 ? first : rest) + line)
  })
  // A parent repeats its child's words, which are shown where they arise.
  const isOwn =
    detail !== undefined && !children.some((child) => child.detail && detail.includes(child.detail))
  const why = isOwn ? [`${branches.length > 0 ? '│' : ' '}  ${detail}`] : []
  return [`${kind} ${address}${needs(node)}: ${status.replace('-', ' ')}`, ...why, ...drawn]
}

const SHOWN_CHARACTERS = 258
const SHOWN_FIELDS = 24

function stateLine({ state, reason, since, source }: Explanation, now: number): string {
  const words = reason ? `${state} (${reason})` : state
  return source === 'chains' ? words : `${words}, for ${duration(now - since)}`
}

/** What the chains say now, where the stored state does not say it already. */
function outlookLines({ outlook, state, reason, detail }: Explanation): string[] {
  if (!outlook || state === 'delivered' || state === 'final') return []
  if (outlook.status === 'delivered')
    return ['The destination has it already; the relayer has yet to see that.']
  if (outlook.status !== 'blocked')
    return reason ? ['Its ISM, recipient and gas policy would let it pass now.'] : []
  return outlook.detail === detail ? [] : [outlook.detail ?? '', outlook.remedy ?? '']
}

function nextLine({ state, nextAttemptAt, retries, source }: Explanation, now: number): string | undefined {
  if (state !== 'waiting' || source === 'chains') return undefined
  const failures = retries > 0 ? ` It has failed ${counted(retries, 'time')}.` : ''
  if (nextAttemptAt === undefined) return `When what it waits for changes.${failures}`
  const when =
    nextAttemptAt > now ? `By ${moment(nextAttemptAt)}, in ${duration(nextAttemptAt - now)}.` : 'Now.'
  return when + failures
}

function deliveryLine({ delivery, destination, source }: Explanation): string | undefined {
  if (!delivery) return undefined
  const place = delivery.transaction
    ? `${delivery.transaction}, block ${delivery.block}`
    : `By block ${delivery.block}`
  const by = source === 'chains' ? '' : `, by ${delivery.by === 'ferry' ? 'this relayer' : 'someone else'}`
  return `${place} of ${destination}${by}`
}

function fieldRows(value: unknown, path: string): string[][] {
  if (typeof value !== 'object' || value === null)
    return [[path, plainText(account(`${value}`), SHOWN_CHARACTERS)]]
  return Object.entries(value).flatMap(([key, item]) =>
    fieldRows(item, Array.isArray(value) ? `${path}[${key}]` : path ? `${path}.${key}` : key),
  )
}

function bodyLines({ body, decoded }: Explanation): string[] {
  const size = counted((body.length - 2) / 2, 'byte')
  if (!decoded) return body === '0x' ? ['empty'] : [size, plainText(body, SHOWN_CHARACTERS)]
  if (decoded.format === 'text')
    return [`${size} of text: "${plainText(`${decoded.fields.text}`, SHOWN_CHARACTERS)}"`]
  const rows = fieldRows(decoded.fields, '')
  const more = rows.length > SHOWN_FIELDS ? ['--json has the rest.'] : []
  return [`${size}, read as ${decoded.format}`, ...table(rows.slice(0, SHOWN_FIELDS)), ...more]
}

function gasLines({
  payment,
  gasNeeded,
  spent,
  delivery,
  units,
}: Explanation): (string | false | undefined)[] {
  const { origin: paidIn = 'wei', destination: spentIn = 'wei' } = units ?? {}
  const asked = payment?.weiRequired
    ? `${payment.weiRequired} ${paidIn}`
    : payment?.gasRequired && `${payment.gasRequired} gas`
  const paid = payment?.count
    ? `${payment.gas} gas for ${payment.wei} ${paidIn}, in ${counted(payment.count, 'payment')}`
    : 'nothing'
  return [
    payment && `paid    ${paid}`,
    gasNeeded === undefined
      ? !delivery && 'needed  unknown until its delivery passes a simulation'
      : `needed  ${gasNeeded} gas`,
    payment && `policy  ${payment.policy}${asked ? `, which asks for ${asked}` : ''}`,
    spent.gas > 0 &&
      `spent   ${spent.gas} gas for ${spent.wei} ${spentIn}${spent.estimated ? ', an estimate that may be too high' : ''}`,
  ]
}

function timelineLines({ timeline, source }: Explanation): string[] {
  const step = (ms: number): string => (ms < 1_000 ? `${Math.max(0, ms)} ms` : duration(ms))
  const name = (state: string): string => (source === 'chains' && state === 'pending' ? 'dispatched' : state)
  return table(
    timeline.flatMap(({ at, state, reason, omitted }, row) => [
      ...(omitted ? [['', '', `(${counted(omitted, 'step')} not kept)`]] : []),
      [
        moment(at),
        row > 0 ? `+${step(at - (timeline[row - 1]?.at ?? at))}` : '',
        reason ? `${state} (${reason})` : name(state),
      ],
    ]),
  )
}

/** The answer comes first, and the evidence after it. */
export function explanationLines(explanation: Explanation, now: number): string[] {
  const { id, protocol, origin, destination, nonce, app, transfer, ism, revert, diagnoses = [] } = explanation
  const findings = diagnoses.flatMap(({ status, detail, fix }) => [`${status}: ${detail}`, fix && `  ${fix}`])
  return [
    ...labelled(
      'Message',
      id,
      `${route(origin, destination)}, ${protocol} nonce ${nonce}${app === 'Unknown' ? '' : `, app ${app}`}`,
    ),
    ...labelled('Transfer', transfer && `${transferText(transfer)}, on ${transfer.route}`),
    ...labelled('State', stateLine(explanation, now), explanation.detail),
    ...labelled('Unblock', explanation.remedy, explanation.state === 'parked' && `ferry unpark ${id}`),
    ...labelled('Next try', nextLine(explanation, now)),
    ...labelled('Right now', ...outlookLines(explanation)),
    ...labelled('Checks', ...findings),
    ...labelled('Missing', explanation.incomplete),
    '',
    ...labelled(
      'Dispatch',
      `${explanation.originTransaction}, block ${explanation.originBlock} of ${origin}`,
    ),
    ...labelled('Sent', ...(explanation.delivery ? [] : (explanation.transactions ?? []))),
    ...labelled('Delivery', deliveryLine(explanation)),
    ...labelled('Sender', account(explanation.sender)),
    ...labelled('Recipient', account(explanation.recipient)),
    ...labelled('Body', ...bodyLines(explanation)),
    ...labelled('Gas', ...gasLines(explanation)),
    ...labelled('Revert', revert?.text),
    ...labelled('ISM', ...(ism ? ismLines(ism) : [])),
    ...labelled('Timeline', ...timelineLines(explanation)),
  ]
}

export const explanationsLines = (explanations: readonly Explanation[], now: number): string[] =>
  explanations.flatMap((explanation, at) => [
    ...(at > 0 ? ['', '-'.repeat(76)] : []),
    ...explanationLines(explanation, now),
  ])
