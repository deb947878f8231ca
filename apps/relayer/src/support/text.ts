const UNPRINTABLE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu

/** Makes outside text safe for one line of a log or terminal: bounded, with no control characters. */
export function plainText(text: string, maxLength = 300): string {
  const bounded = text.length > maxLength ? `${text.slice(0, maxLength)}…` : text
  return bounded.replace(UNPRINTABLE, (char) => `\\u{${char.codePointAt(0)?.toString(16)}}`)
}

export function errorText(error: unknown): string {
  if (!(error instanceof Error)) return plainText(String(error))
  // Node reports a refused dual-stack connection as an AggregateError with no message.
  return plainText(error.message || ('code' in error ? String(error.code) : error.name))
}
