import type { Fields, Place } from './field.ts'
import { formatPath, variableFor } from './report.ts'
import { childrenOf, type Setting } from './setting.ts'
import { closest, normalise, printable } from './spelling.ts'

export interface UnknownKeys {
  /** Keys that other tools read. `true` tolerates all but near misses, as chain entries need. */
  tolerate?: true | string[]
}

/** Top-level keys that limit what is relayed, under their own names and those that people guess. */
const FILTER_NAMES: Record<string, string> = {
  whitelist: 'whitelist',
  allowlist: 'whitelist',
  blacklist: 'blacklist',
  denylist: 'blacklist',
  addressBlacklist: 'addressBlacklist',
  addressDenylist: 'addressBlacklist',
  blacklistAddresses: 'addressBlacklist',
  gasPaymentEnforcement: 'gasPaymentEnforcement',
  gasPaymentEnforcementPolicy: 'gasPaymentEnforcement',
  gasPaymentPolicy: 'gasPaymentEnforcement',
  transactionGasLimit: 'transactionGasLimit',
}

interface Spelling {
  words: string[]
  source: string
}

/** A key, then the same with each key below it: `HYP_WHITE_LIST` arrives as `list` inside `white`. */
function spellingsOf(setting: Setting, above: string[] = []): Spelling[] {
  const words = [...above, setting.key]
  const below = words.length < 5 ? [...childrenOf(setting).values()] : []
  return [{ words, source: setting.source }, ...below.flatMap((child) => spellingsOf(child, words))]
}

function findMeant(spellings: Spelling[], names: string[]): (Spelling & { meant: string }) | undefined {
  for (const spelling of spellings) {
    const meant = closest(spelling.words.join(''), names)
    if (meant !== undefined) return { ...spelling, meant }
  }
  return undefined
}

/** Also finds a filter nested under something else, as in `HYP_RELAYER_WHITELIST`. */
function findFilter(spellings: Spelling[]): (Spelling & { meant: string }) | undefined {
  for (const spelling of spellings)
    for (let start = 0; start < spelling.words.length; start++) {
      const meant =
        FILTER_NAMES[closest(spelling.words.slice(start).join(''), Object.keys(FILTER_NAMES)) ?? '']
      if (meant !== undefined) return { ...spelling, meant }
    }
  return undefined
}

function nameFor(path: Place['path'], source: string): string {
  return /^HYP_/i.test(source) ? `${formatPath(path)} (${variableFor(path)})` : formatPath(path)
}

export function reportUnknownKeys(place: Place, fields: Fields, { tolerate = [] }: UnknownKeys = {}): void {
  const { report } = place
  const names = Object.keys(fields)
  const known = new Set([...names, ...(tolerate === true ? [] : tolerate)].map(normalise))
  for (const [name, setting] of childrenOf(place.setting)) {
    if (known.has(name)) continue
    const spellings = spellingsOf(setting)
    const near = findMeant(spellings, names)
    const filter = place.strict || (near && !fields[near.meant]?.strict) ? undefined : findFilter(spellings)
    const { words, source } = filter ?? near ?? { words: [setting.key], source: setting.source }
    const path = [...place.path, ...words]
    const meantPath = near && [...place.path, near.meant]
    const guess = meantPath ? ` Did you mean ${nameFor(meantPath, source)}?` : ''
    if (meantPath) report.misspellings.set(formatPath(meantPath), `${printable(words.join('.'))} (${source})`)

    if (filter) {
      const meant = `${nameFor([filter.meant], source)}${near && place.path.length === 0 ? '' : ', at the top level'}`
      report.problem(
        path,
        source,
        `is unknown, and ignoring it could widen what is relayed. Did you mean ${meant}?`,
      )
    } else if (place.strict) {
      report.problem(path, source, `is an unknown field.${guess || ` The fields are ${names.join(', ')}.`}`)
    } else if (near || tolerate !== true) {
      report.notice(path, source, `is unknown and ignored.${guess}`)
    }
  }
}
