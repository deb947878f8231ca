import { hash } from 'node:crypto'

/** Seeded choices. Each name is its own stream, so what one part draws does not depend on another's timing. */
export class Dice {
  private draws = 0

  constructor(private readonly name: string) {}

  fork(name: string): Dice {
    return new Dice(`${this.name}/${name}`)
  }

  between(low: number, high: number): number {
    const fraction = hash('sha256', `${this.name}#${this.draws++}`, 'buffer').readUInt32BE() / 2 ** 32
    return low + fraction * (high - low)
  }

  /** Both ends are possible. */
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
