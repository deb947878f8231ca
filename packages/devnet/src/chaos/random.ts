import { hash } from 'node:crypto'

/**
 * Seeded random numbers. Each concurrent task takes its own `fork`, so the numbers that it gets do not depend on
 * how the tasks interleave.
 */
export class Random {
  private draws = 0

  constructor(private readonly name: string) {}

  fork(name: string): Random {
    return new Random(`${this.name}/${name}`)
  }

  between(low: number, high: number): number {
    const fraction = hash('sha256', `${this.name}#${this.draws++}`, 'buffer').readUInt32BE() / 2 ** 32
    return low + fraction * (high - low)
  }

  /** From `low` to `high`, both included. */
  integer(low: number, high: number): number {
    return Math.floor(this.between(low, high + 1))
  }

  pick<T>(items: readonly T[]): T {
    return items[this.integer(0, items.length - 1)] as T
  }

  shuffled<T>(items: readonly T[]): T[] {
    return items
      .map((item) => ({ item, place: this.between(0, 1) }))
      .sort((a, b) => a.place - b.place)
      .map(({ item }) => item)
  }
}
