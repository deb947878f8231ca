import { toValue } from '../parse-text.ts'
import { BUILT_IN, type Setting } from '../setting.ts'
import type { Snapshot } from './snapshot.ts'

interface BuiltIn extends Snapshot {
  /** What `ferry config show` prints beside its values. */
  source: string
  toSetting(key: string, data: object): Setting
}

/** The snapshot is a chunk of its own, which a config that defines all its chains never loads. */
export async function loadBuiltIn(): Promise<BuiltIn> {
  const { snapshot } = await import('./snapshot.ts')
  const source = `${BUILT_IN} ${snapshot.version}`
  return { ...snapshot, source, toSetting: (key, data) => ({ key, source, value: toValue(data, source) }) }
}
