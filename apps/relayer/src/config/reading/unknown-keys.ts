import { childrenOf, type Setting } from '../sources/setting.ts'
import { closest, normalise, printableKey } from '../spelling.ts'
import type { Place } from './place.ts'
import { formatPath, variableFor } from './report.ts'

export interface UnknownKeys {
  /** Keys that other tools read. `true` tolerates all but near misses, as chain entries need. */
  tolerate?: true | string[]
}

/** Keys that limit what is relayed or spent, under their own names and those that people guess. */
const FILTER_NAMES: Record<string, string> = {
  warpRoutes: 'warpRoutes',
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
  dryRun: 'dryRun',
  deliveryDelaySeconds: 'deliveryDelaySeconds',
  spendLimit: 'chains.NAME.spendLimit',
  spendingLimit: 'chains.NAME.spendLimit',
}

interface Spelling {
  words: string[]
  source: string
}

interface Guess extends Spelling {
  meant: string
}

/** A key, then the same with each key below it: `HYP_WHITE_LIST` arrives as `list` inside `white`. */
function spellingsOf(setting: Setting, above: string[] = []): Spelling[] {
  const words = [...above, setting.key]
  const below = words.length < 5 ? [...childrenOf(setting).values()] : []
  return [{ words, source: setting.source }, ...below.flatMap((child) => spellingsOf(child, words))]
}

function findMeant(spellings: Spelling[], names: string[]): Guess | undefined {
  for (const spelling of spellings) {
    const meant = closest(spelling.words.join(''), names)
    if (meant !== undefined) return { ...spelling, meant }
  }
  return undefined
}

/** Also finds a filter nested under something else, as in `HYP_RELAYER_WHITELIST`. */
function findFilter(spellings: Spelling[]): Guess | undefined {
  for (const spelling of spellings)
    for (let start = 0; start < spelling.words.length; start++) {
      const meant =
        FILTER_NAMES[closest(spelling.words.slice(start).join(''), Object.keys(FILTER_NAMES)) ?? '']
      if (meant !== undefined) return { ...spelling, meant }
    }
  return undefined
}

/** Such as `senderBlacklist`, or `dry`, which are no near misses but plainly mean to hold messages back. */
function findFilterWord(spellings: Spelling[]): Guess | undefined {
  for (const spelling of spellings) {
    const word = /(white|black|allow|deny)list|^dry/.exec(normalise(spelling.words.join('')))?.[0]
    const meant = word === 'dry' ? 'dryRun' : FILTER_NAMES[word ?? '']
    if (meant !== undefined) return { ...spelling, meant }
  }
  return undefined
}

/** Such as `requestsPerSecond` or `rps`, which are no near misses, and which a chain's entry would ignore in silence. */
function findRateLimit(spellings: Spelling[], names: string[]): Guess | undefined {
  const meant = names.find((name) => /^(rpc)?ratelimit$/.test(normalise(name)))
  const spelling = spellings.find(({ words }) =>
    /^(rpc)?(max)?(ratelimit|rate$|rp[sm]$|(requests|calls)per)/.test(normalise(words.join(''))),
  )
  return meant !== undefined && spelling ? { ...spelling, meant } : undefined
}

function refuseFilter(place: Place, { words, source, meant }: Guess): void {
  const path = meant.split('.')
  const where = place.path.length > 0 && path.length === 1 ? ', at the top level' : ''
  const guess = `Did you mean ${nameFor(path, { words, source })}${where}?`
  place.report.problem(
    [...place.path, ...words],
    source,
    `is unknown, and ignoring it could widen what is relayed. ${guess}`,
  )
}

/** For an object whose keys are names, where a filter lands by wrong indentation. */
export function refuseMisplacedFilters(place: Place): void {
  for (const { key, source } of childrenOf(place.setting).values()) {
    const filter = findFilter([{ words: [key], source }])
    if (filter) refuseFilter(place, filter)
  }
}

/** For a variable, also the right spelling of that variable, with whatever followed the misspelt words. */
function nameFor(path: Place['path'], { words, source }: Spelling): string {
  if (!/^HYP_/i.test(source)) return formatPath(path)
  const written = `_${words.join('_')}_`
  const at = source.lastIndexOf(written)
  const rest = at < 0 ? '' : source.slice(at + written.length - 1)
  return `${formatPath(path)} (${variableFor(path)}${rest})`
}

export function reportUnknownKeys(place: Place, names: string[], { tolerate = [] }: UnknownKeys = {}): void {
  const { report } = place
  const known = new Set([...names, ...(tolerate === true ? [] : tolerate)].map(normalise))
  for (const [name, setting] of childrenOf(place.setting)) {
    if (known.has(name)) continue
    const spellings = spellingsOf(setting)
    const near = findMeant(spellings, names) ?? findRateLimit(spellings, names)
    const filter = findFilter(spellings) ?? (place.path.length === 0 ? findFilterWord(spellings) : undefined)
    if (filter && !place.strict) {
      refuseFilter(place, filter)
      continue
    }
    const { words, source } = near ?? { words: [setting.key], source: setting.source }
    const path = [...place.path, ...words]
    const meantPath = near && [...place.path, near.meant]
    const guess = meantPath ? ` Did you mean ${nameFor(meantPath, { words, source })}?` : ''
    if (meantPath)
      report.misspellings.set(formatPath(meantPath), `${printableKey(words.join('.'))} (${source})`)

    if (place.strict) {
      report.problem(path, source, `is an unknown field.${guess || ` The fields are ${names.join(', ')}.`}`)
    } else if (near || tolerate !== true) {
      report.notice(path, source, `is unknown and ignored.${guess}`)
    }
  }
}
