// A config that is given as an object, and the defaults that the library adds to it.
import { formatPath, type KeyPath } from '../../config/reading/report.ts'
import { childOf, insert, merge, type Setting } from '../../config/sources/setting.ts'

/** The package's declarations have a type with every setting in its place, which is written from the schema. */
export type RelayerConfig = object

const SOURCE = 'config'
/** Deeper than any setting, so only an object that holds itself gets there. */
const MAX_DEPTH = 32

/** A free port that no other machine reaches, and no line in the host's output while all is well. */
const DEFAULTS: [path: string[], value: string][] = [
  [['listenAddress'], '127.0.0.1'],
  [['metricsPort'], '0'],
  [['log', 'level'], 'error'],
]

/** A test runner may make its objects in a realm of its own, where `instanceof` fails. */
const kindOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1)

function toValue(data: unknown, path: KeyPath, problems: string[]): Setting['value'] {
  const kind = kindOf(data)
  if (['String', 'Number', 'BigInt', 'Boolean', 'URL'].includes(kind)) return String(data)
  if (data === null || data === undefined) return null
  if (path.length > MAX_DEPTH) throw new RangeError(formatPath(path.slice(0, 1)))
  if (Array.isArray(data))
    return Array.from(data, (item, at) => ({
      key: `${at}`,
      source: SOURCE,
      value: toValue(item, [...path, at], problems),
    }))
  const tree = new Map<string, Setting>()
  if (kind !== 'Object' && kind !== 'Module')
    problems.push(
      `${formatPath(path)} (${SOURCE}): is of type ${kind}. Give text, a number, a boolean, an array or a plain object.`,
    )
  else
    for (const [key, item] of Object.entries(data))
      if (item !== undefined && item !== null)
        insert(tree, [key], { source: SOURCE, value: toValue(item, [...path, key], problems) })
  return tree
}

export type ObjectSettings = { ok: true; settings: Setting } | { ok: false; problems: string[] }

/** The object as the config loader takes it, over the library's defaults. */
export function settingsOf(config: unknown): ObjectSettings {
  if (kindOf(config) !== 'Object')
    return {
      ok: false,
      problems: ["The config must be an object, such as { relayChains: ['a', 'b'], chains }."],
    }
  const problems: string[] = []
  const defaults = new Map<string, Setting>()
  for (const [path, value] of DEFAULTS) insert(defaults, path, { source: 'default', value })
  try {
    const given = { key: '', source: SOURCE, value: toValue(config, [], problems) }
    const settings = merge({ ...given, value: defaults }, given)
    return problems.length > 0 ? { ok: false, problems } : { ok: true, settings }
  } catch (error) {
    if (!(error instanceof RangeError)) throw error
    return { ok: false, problems: [`${error.message} (${SOURCE}): holds itself. Give plain data.`] }
  }
}

/** With no place named for its data, a relayer keeps it only while it runs. */
export const isTemporary = (settings: Setting): boolean =>
  !childOf(settings, 'db') && !childOf(settings, 'redisUrl')
