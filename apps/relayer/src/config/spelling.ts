/** Keys and chain names are compared without letter case and separators. */
export function normalise(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_.-]/g, '')
}

export function findChoice<T extends string>(choices: readonly T[], written: string): T | undefined {
  return choices.find((choice) => normalise(choice) === normalise(written))
}

/** Edits between two words, counting a swap of neighbours as one. */
function editDistance(a: string, b: string): number {
  let older: number[] = []
  let previous = Array.from({ length: b.length + 1 }, (_, column) => column)
  for (let row = 1; row <= a.length; row++) {
    const current = [row]
    for (let column = 1; column <= b.length; column++) {
      const swapped = a[row - 1] === b[column - 2] && a[row - 2] === b[column - 1]
      current[column] = Math.min(
        (previous[column] ?? Infinity) + 1,
        (current[column - 1] ?? Infinity) + 1,
        (previous[column - 1] ?? Infinity) + (a[row - 1] === b[column - 1] ? 0 : 1),
        swapped ? (older[column - 2] ?? Infinity) + 1 : Infinity,
      )
    }
    older = previous
    previous = current
  }
  return previous[b.length] ?? Infinity
}

/** The candidate that `written` most likely misspells, if any is close. */
export function closest(written: string, candidates: Iterable<string>): string | undefined {
  const word = normalise(written)
  let best: string | undefined
  let bestDistance = Infinity
  for (const candidate of candidates) {
    const target = normalise(candidate)
    const allowed = target.length < 3 ? 0 : target.length < 8 ? 1 : target.length < 16 ? 2 : 3
    if (Math.abs(target.length - word.length) > allowed) continue
    const distance = editDistance(word, target)
    if (distance <= allowed && distance < bestDistance) {
      best = candidate
      bestDistance = distance
    }
  }
  return best
}

/** A sentence to append to a message, or nothing. */
export function didYouMean(written: string, candidates: Iterable<string>): string {
  const guess = closest(written, candidates)
  return guess === undefined ? '' : ` Did you mean ${printable(guess)}?`
}

/** Makes an operator's name or path fit for one line of output, even if a key or URL was pasted in its place. */
export function printable(text: string): string {
  return text
    .slice(0, 300)
    .replace(/:\/\/\S+/g, '://***')
    .replace(/(0x)?[0-9a-f]{48,}/gi, '***')
    .replace(/\b[1-9A-HJ-NP-Za-km-z]{43,}\b/g, '***')
    .replace(/[\p{C}\p{Zl}\p{Zp}]/gu, '?')
}

/** A key that lacks the space after its colon has run into its value, which is left out. */
export function printableKey(key: string): string {
  return printable(key.trim().replace(/([:=\s]).+/s, '$1***'))
}
