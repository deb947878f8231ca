import { chunk } from './collections.ts'

/** Maps in order, with at most `size` calls under way. */
export async function mapInGroups<T, U>(
  items: readonly T[],
  size: number,
  map: (item: T) => Promise<U>,
): Promise<U[]> {
  const results: U[] = []
  for (const group of chunk(items, size)) results.push(...(await Promise.all(group.map(map))))
  return results
}
