/** Makes outside text safe to put in one line of a log or terminal. */
export function printable(text: string, maxLength = 200): string {
  const line = text.slice(0, maxLength).replace(/[\p{C}\p{Zl}\p{Zp}]/gu, ' ')
  return text.length > maxLength ? `${line}…` : line
}

export function errorText(error: unknown): string {
  if (!(error instanceof Error)) return typeof error === 'string' ? printable(error) : 'unknown error'
  return printable(error.message || ('code' in error ? String(error.code) : error.name))
}

/** The fields of a JSON object; none for any other text. */
export function jsonFields(text: string): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(text)
    return typeof value === 'object' && value !== null ? (value as Record<string, unknown>) : {}
  } catch {
    return {}
  }
}
