export type Settings = Record<string, unknown>

function isSettings(value: unknown): value is Settings {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

/** Objects merge key by key. Anything else in `overrides`, `undefined` included, replaces what was there. */
export function mergeSettings(base: Settings, overrides: Settings): Settings {
  const merged = { ...base }
  for (const [key, value] of Object.entries(overrides)) {
    const current = merged[key]
    merged[key] = isSettings(current) && isSettings(value) ? mergeSettings(current, value) : value
  }
  return merged
}
