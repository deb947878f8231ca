/** A place in an index. It stays valid when its record moves or is pruned. */
export interface Bookmark {
  score: number
  id: string
}

/** Each call gives the next `count` entries, newest first, or all that are left. */
export type Index = (count: number) => Promise<Bookmark[]>

export const newestFirst = (a: Bookmark, b: Bookmark): number =>
  b.score - a.score || Number(b.id > a.id) - Number(b.id < a.id)

/** An index of entries that have all been read. */
export function indexOf(all: readonly Bookmark[], start: Bookmark | undefined): Index {
  const entries = all.filter((entry) => !start || newestFirst(start, entry) < 0).sort(newestFirst)
  return async (count) => entries.splice(0, count)
}
