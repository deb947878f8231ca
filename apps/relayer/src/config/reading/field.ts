import { BadValue } from '../literals.ts'
import { parseJson } from '../sources/parse-text.ts'
import { BUILT_IN, childrenOf, type Setting } from '../sources/setting.ts'
import { printable } from '../spelling.ts'
import { enter, INVALID, isSet, type Place, placeOf, type Read, refuse, show } from './place.ts'
import { formatPath, variableFor } from './report.ts'
import { reportUnknownKeys, type UnknownKeys } from './unknown-keys.ts'

/** How one kind of value is read, and what the docs call it. */
export interface Value<T> {
  type: string
  /** The keys inside it or, for a list, inside each item. */
  fields?: Fields
  read(place: Place): Read<T>
}

/** One key of the schema. */
export interface Field<T> extends Value<T> {
  about: string
  whenUnset: 'required' | 'optional' | 'section' | 'unneeded' | { default: string }
  strict?: boolean
}

export type Fields = Record<string, Field<unknown>>

export type ValuesOf<F extends Fields> = { [Key in keyof F]: F[Key] extends Field<infer T> ? T : never }

export function required<T>(value: Value<T>, about: string): Field<T> {
  const read = (place: Place): Read<T> => {
    if (isSet(place)) return value.read(place)
    const inList = place.path.some((part) => typeof part === 'number')
    const ways = inList ? '' : ` in a file, as ${variableFor(place.path)} or as --${formatPath(place.path)}`
    place.report.missing(place.path, place.source, `is missing. Set it (${value.type})${ways}.`)
    return INVALID
  }
  return { ...value, about, whenUnset: 'required', read }
}

export function optional<T>(value: Value<T>, about: string): Field<T | undefined> {
  const read = (place: Place): Read<T | undefined> => (isSet(place) ? value.read(place) : undefined)
  return { ...value, about, whenUnset: 'optional', read }
}

/** The default is text that is read like an operator's, so the docs print just what applies. */
export function withDefault<T>(value: Value<T>, text: string, about: string): Field<T> {
  const source = 'default'
  const read = (place: Place): Read<T> =>
    value.read(isSet(place) ? place : { ...place, source, setting: { key: '', source, value: text } })
  return { ...value, about, whenUnset: { default: text }, read }
}

/** A key of the Rust relayer that is accepted, with one notice however many chains have it. */
export function unneeded(reason: string): Field<undefined> {
  const read = (place: Place): undefined => {
    const key = formatPath(place.path[0] === 'chains' ? place.path.with(1, '*') : place.path)
    if (isSet(place) && !place.source.startsWith(BUILT_IN) && !place.report.notices.has(key))
      place.report.notices.set(key, `${key} (${place.source}): is not needed. ${reason}`)
  }
  return { type: 'any', about: reason, whenUnset: 'unneeded', read }
}

/** Marks a key that limits what is relayed: anything doubtful in it is an error. Name it in `FILTER_NAMES` too. */
export function strict<T>(field: Field<T>): Field<T> {
  return { ...field, strict: true }
}

/** Checks or reshapes a value whose parts were all valid. */
export function refine<T, U>(value: Value<T>, convert: (parsed: T, place: Place) => Read<U>): Value<U> {
  const read = (place: Place): Read<U> => {
    const parsed = value.read(place)
    return parsed === INVALID ? INVALID : convert(parsed, place)
  }
  return { ...value, read }
}

export function readField<T>(parent: Place, key: string, field: Field<T>): Read<T> {
  const place = { ...enter(parent, key), strict: parent.strict || field.strict === true }
  if (place.setting?.repeated) {
    if (place.strict) return refuse(place, 'is given more than once. Join the values into one.')
    place.report.notice(place.path, place.source, 'is given more than once. The last one applies.')
  }
  return field.read(place)
}

export function object<F extends Fields>(fields: F, unknown?: UnknownKeys): Value<ValuesOf<F>> {
  const read = (place: Place): Read<ValuesOf<F>> => {
    if (isSet(place) && !(place.setting?.value instanceof Map)) {
      const keys = Object.keys(fields).slice(0, 4).join(', ')
      return refuse(place, `must be an object, with keys such as ${keys}.`)
    }
    reportUnknownKeys(place, Object.keys(fields), unknown)
    const entries = Object.entries(fields).map(([key, field]) => [key, readField(place, key, field)])
    return entries.some(([, parsed]) => parsed === INVALID) ? INVALID : Object.fromEntries(entries)
  }
  return { type: 'object', fields, read }
}

/** A group of keys whose defaults apply even when the group is absent. */
export function section<F extends Fields>(fields: F, unknown?: UnknownKeys): Field<ValuesOf<F>> {
  return { ...object(fields, unknown), about: '', whenUnset: 'section' }
}

const CONTROL_NAMES: Record<string, string> = { '\t': 'a tab', '\n': 'a line break', '\r': 'a line break' }

/** An editor does not show these, so the value looks right to whoever wrote it. */
function controlCharacter(text: string): string | undefined {
  const [found] = /[\p{Cc}\p{Cf}]/u.exec(text) ?? []
  return found && `has ${CONTROL_NAMES[found] ?? 'an invisible character'} in it. Remove that.`
}

/** One piece of text. `display` is what `ferry config show` prints for it. */
export function scalar<T>(
  type: string,
  parse: (text: string) => T | BadValue | undefined,
  display: (parsed: T, written: string) => unknown = displayPlainly,
): Value<T> {
  const read = (place: Place): Read<T> => {
    const written = place.setting?.value === true && type === 'boolean' ? 'true' : place.setting?.value
    if (typeof written === 'object' && written !== null) return refuse(place, `must be one value (${type}).`)
    const text = typeof written === 'string' ? written.trim() : ''
    if (text === '') return refuse(place, `is empty. Give it a value (${type}), or remove it.`)
    if (text.includes('\uFFFD')) return refuse(place, 'is not valid UTF-8. Save the file as UTF-8.')
    const parsed = parse(text)
    if (parsed === undefined)
      return refuse(place, `${controlCharacter(text) ?? 'is not valid.'} Expected: ${type}.`)
    if (parsed instanceof BadValue) return refuse(place, parsed.reason)
    show(place, display(parsed, text))
    return parsed
  }
  return { type, read }
}

function displayPlainly(parsed: unknown): unknown {
  if (typeof parsed === 'bigint') return `${parsed}`
  return typeof parsed === 'string' ? printable(parsed) : parsed
}

/** An array, a string that holds a JSON array, or an object keyed 0, 1, … as variables and flags build. */
export function itemsOf(place: Place): Read<Setting[]> {
  const written = place.setting?.value
  const isJson = typeof written === 'string' && written.trim() !== ''
  const value = isJson ? parseJson(written.trim(), place.source) : written
  if (value instanceof BadValue) return refuse(place, value.reason)
  if (Array.isArray(value)) return value
  const entries = [...childrenOf(place.setting)]
  if (entries.length === 0 || entries.some(([name, item]) => !/^\d+$/.test(name) || item.repeated))
    return refuse(place, 'must be a list, such as [...] in JSON. Write [] for an empty one.')
  return entries.sort(([a], [b]) => Number(a) - Number(b)).map(([, item]) => item)
}

function readItems<T>(place: Place, settings: Read<Setting[]>, item: Value<T>): Read<T[]> {
  if (settings === INVALID) return INVALID
  if (settings.length === 0) show(place, [])
  const items = settings.map((setting, index) => item.read(placeOf(place, index, setting)))
  return items.includes(INVALID) ? INVALID : (items as T[])
}

export function list<T>(item: Value<T>): Value<T[]> {
  const read = (place: Place): Read<T[]> => readItems(place, itemsOf(place), item)
  return { type: `list of ${item.type}s`, fields: item.fields, read }
}

/** Text with commas between its items, or a list. Spaces and empty items are dropped. */
export function commaList<T>(item: Value<T>): Value<T[]> {
  const read = (place: Place): Read<T[]> => {
    const written = place.setting?.value
    if (typeof written !== 'string' || written.trimStart().startsWith('[')) return list(item).read(place)
    const texts = written.split(/[,\n]/).filter((text) => text.trim() !== '')
    const settings = texts.map((value) => ({ key: '', source: place.source, value }))
    return readItems(place, settings, item)
  }
  return { type: `comma list: ${item.type}`, read }
}

export function nonEmpty<T>(value: Value<T[]>, fix: string): Value<T[]> {
  return refine(value, (items, place) => (items.length > 0 ? items : refuse(place, `is empty. ${fix}`)))
}
