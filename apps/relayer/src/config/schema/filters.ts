import { parseBase58Word, parseHexDigits, ZERO_ADDRESS } from '../literals.ts'
import { type MatchingList, parseMatchingList } from '../matching-list.ts'
import {
  itemsOf,
  list,
  nonEmpty,
  object,
  optional,
  refine,
  required,
  scalar,
  type Value,
  type ValuesOf,
  withDefault,
} from '../reading/field.ts'
import { enter, INVALID, type Place, type Read, refuse, show } from '../reading/place.ts'
import { address, decimal, matching, oneOf, uint256 } from '../reading/values.ts'
import type { Setting } from '../sources/setting.ts'
import type { Config, GasRule } from '../types.ts'

/** A repeated key comes out under two spellings, so that the list's parser sees and refuses it. */
function toPlain({ value }: Setting): unknown {
  if (Array.isArray(value)) return value.map(toPlain)
  if (!(value instanceof Map)) return value
  return Object.fromEntries(
    [...value.values()].flatMap((field) =>
      (field.repeated ? [field.key, `${field.key} `] : [field.key]).map((key) => [key, toPlain(field)]),
    ),
  )
}

function textsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value.trim()]
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(textsIn) : []
}

/** An address that was written in base58 is shown so. */
function asWritten(list: MatchingList, written: unknown): object[] {
  const base58 = new Map<string, string>()
  for (const text of textsIn(written)) {
    const digits = parseBase58Word(text)
    if (digits) base58.set(`0x${digits}`, text)
  }
  return list.map((rule) => {
    const shown: Record<string, unknown> = { ...rule }
    for (const field of ['senderAddress', 'recipientAddress'] as const)
      if (rule[field]) shown[field] = rule[field].map((account) => base58.get(account) ?? account)
    return shown
  })
}

export const matchingList: Value<MatchingList> = {
  type: 'matching list',
  read(place: Place): Read<MatchingList> {
    const items = itemsOf(place)
    if (items === INVALID) return INVALID
    const written = items.map(toPlain)
    const result = parseMatchingList(written, place.ids)
    if (!result.ok) {
      for (const problem of result.problems) refuse(place, problem)
      return INVALID
    }
    show(place, asWritten(result.list, written))
    return result.list
  },
}

const HEX_BYTES = 'whole bytes in hex, or an address in base58'

/** An odd number of digits is an account only where a relayed chain drops leading zeros. */
export const hexBytes: Value<string> = {
  type: HEX_BYTES,
  read: (place) =>
    scalar(
      HEX_BYTES,
      (text) =>
        parseHexDigits(text) ??
        (/^0x/i.test(text) ? place.ids.parseAccount(text)?.slice(2) : parseBase58Word(text)),
      (digits, written) => (parseHexDigits(written) ? `0x${digits}` : written),
    ).read(place),
}

const fraction = scalar(
  'fraction, such as 1/2',
  (text) => {
    const [, numerator, denominator] = /^(\d{1,20})\s*\/\s*(0*[1-9]\d{0,19})$/.exec(text) ?? []
    if (numerator === undefined || denominator === undefined) return undefined
    return { numerator: BigInt(numerator), denominator: BigInt(denominator) }
  },
  ({ numerator, denominator }) => `${numerator}/${denominator}`,
)

const gasRuleFields = {
  type: optional(oneOf(['none', 'minimum', 'onChainFeeQuoting', 'breakEven']), 'Absent means `none`.'),
  payment: optional(uint256, 'For `minimum`, which needs it: the least total payment, in wei.'),
  gasFraction: optional(
    fraction,
    'For `onChainFeeQuoting`: the share of the estimate to be paid for, else 1/2.',
  ),
  margin: optional(
    decimal(0.01, 1_000),
    'For `breakEven`: the payment must be worth the cost times this, else 1.',
  ),
  exchangeRate: optional(
    decimal(1e-12, 1e12),
    "For `breakEven`: how many of the origin's tokens one of the destination's is worth. Absent means the paymaster's rate.",
  ),
  feeToken: optional(address, 'Only the zero address, which is the native token.'),
  matchingList: withDefault(matchingList, '[]', 'The messages that this rule decides. Empty matches all.'),
}

function toGasRule(rule: ValuesOf<typeof gasRuleFields>, place: Place): Read<GasRule> {
  const { type, payment, gasFraction, margin, exchangeRate, feeToken, matchingList } = rule
  if (feeToken !== undefined && feeToken !== ZERO_ADDRESS)
    return refuse(enter(place, 'feeToken'), 'is not supported: only native payments count. Remove it.')
  if (type === undefined && (payment ?? gasFraction ?? margin ?? exchangeRate) !== undefined)
    return refuse(
      enter(place, 'type'),
      'is missing, so nothing would be enforced. Set minimum, onChainFeeQuoting or breakEven.',
    )
  for (const [key, owner] of [
    ['payment', 'minimum'],
    ['gasFraction', 'onChainFeeQuoting'],
    ['margin', 'breakEven'],
    ['exchangeRate', 'breakEven'],
  ] as const)
    if (rule[key] !== undefined && type !== owner)
      place.report.notice([...place.path, key], place.source, `is ignored: only type ${owner} reads it.`)

  if (type === 'onChainFeeQuoting')
    return { policy: { type, ...(gasFraction ?? { numerator: 1n, denominator: 2n }) }, matchingList }
  if (type === 'breakEven')
    return { policy: { type, margin: margin ?? 1, ...(exchangeRate && { exchangeRate }) }, matchingList }
  if (type !== 'minimum') return { policy: { type: 'none' }, matchingList }
  if (payment === undefined)
    return refuse(enter(place, 'payment'), 'is missing. Set the least payment in wei, which may be 0.')
  return { policy: { type, payment }, matchingList }
}

export const gasRules: Value<GasRule[]> = nonEmpty(
  list({ ...refine(object(gasRuleFields), toGasRule), type: 'gas rule' }),
  'No message would be delivered. Add a rule, such as {"type": "none"}.',
)

export const appContexts: Value<Config['metricAppContexts']> = list({
  ...object({
    name: required(
      matching('text of at most 200 characters', /^\P{Cc}{1,200}$/u),
      'The `app_context` label.',
    ),
    matchingList: required(matchingList, 'The messages that get the label. Empty matches none.'),
  }),
  type: 'app context',
})
