import { normalise } from '../spelling.ts'

/** One value as an operator wrote it, and where. Numbers stay text, so that none loses a digit. */
export interface Setting {
  /** As written. */
  key: string
  /** A file path, variable or flag, fit to print. */
  source: string
  /** `true` is a flag with no value. Maps are keyed by normalised name. */
  value: string | true | null | Setting[] | Map<string, Setting>
  /** One source gave this key more than once. */
  repeated?: boolean
}

/** How the source of a built-in setting begins. */
export const BUILT_IN = 'built-in registry'

export function childrenOf(setting: Setting | undefined): Map<string, Setting> {
  return setting?.value instanceof Map ? setting.value : new Map()
}

export function childOf(setting: Setting | undefined, key: string): Setting | undefined {
  return childrenOf(setting).get(normalise(key))
}

/** Maps merge by key. For anything else, lists included, the later value wins. */
export function merge(earlier: Setting | undefined, later: Setting): Setting {
  if (!(earlier?.value instanceof Map && later.value instanceof Map)) return later
  const value = new Map(earlier.value)
  for (const [name, setting] of later.value) value.set(name, merge(value.get(name), setting))
  return { ...earlier, value, repeated: earlier.repeated || later.repeated }
}

/** Adds a value to one source's tree, and marks it if that source had already set it. */
export function insert(tree: Map<string, Setting>, path: string[], leaf: Omit<Setting, 'key'>): void {
  const [key = '', ...rest] = path
  const name = normalise(key)
  const present = tree.get(name)
  const repeated = present !== undefined
  if (rest.length === 0) {
    tree.set(name, { ...merge(present, { ...leaf, key }), repeated })
  } else if (present?.value instanceof Map) {
    insert(present.value, rest, leaf)
  } else {
    const value = new Map<string, Setting>()
    tree.set(name, { key, source: leaf.source, value, repeated })
    insert(value, rest, leaf)
  }
}
