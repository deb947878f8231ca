// Redis adds up 64-bit integers, which amounts in wei outgrow. So a sum is kept as digits in base 10^12, a field each.
const BASE = 10n ** 12n

/** A field of a hash, and what to add to it. */
export type Increment = [field: string, by: string]

export const fieldOf = (name: string, place: number, row: string): string => `${name}|${place}|${row}`

/** The increments that add `amounts` to the sums of one row. A row's name may hold any text. */
export function incrementsOf(row: string, amounts: object): Increment[] {
  const increments: Increment[] = []
  for (const [name, amount] of Object.entries(amounts) as [string, bigint][])
    for (let rest = amount, place = 0; rest !== 0n; rest /= BASE, place++)
      if (rest % BASE !== 0n) increments.push([fieldOf(name, place, row), `${rest % BASE}`])
  return increments
}

/** Each row's sums, from the fields of a hash. */
export function sumsIn<T extends object>(hash: Record<string, string>, zero: T): Map<string, T> {
  const rows = new Map<string, Record<string, bigint>>()
  for (const [field, digit] of Object.entries(hash)) {
    const [name = '', place = '0', ...rest] = field.split('|')
    const row = rows.get(rest.join('|')) ?? ({ ...zero } as Record<string, bigint>)
    row[name] = (row[name] ?? 0n) + BigInt(digit) * BASE ** BigInt(place)
    rows.set(rest.join('|'), row)
  }
  return rows as Map<string, T>
}
