import { FairQueue, type Flow } from '../core/fair-queue.ts'
import type { Envelope, Urgency } from '../core/record.ts'
import type { RedisClient } from './redis/connection.ts'

export type Queued = Flow & Pick<Envelope, 'destinationDomain'>

/** Where one destination's queue is kept: a sorted set, scored by urgency and then by turn. */
export interface QueueLayout {
  key(destination: number): string
  /** The score at which an urgency's first turn begins. */
  start(urgency: number): number
  /** How many scores one turn spans. */
  turnSize: number
}

/** The fair queues of one stage. Each process books for itself, and all follow the head of the queue in Redis. */
export class Turns {
  readonly #redis: RedisClient
  readonly #layout: QueueLayout
  readonly #queues = new Map<number, FairQueue>()

  constructor(redis: RedisClient, layout: QueueLayout) {
    this.#redis = redis
    this.#layout = layout
  }

  /** Learns how far these queues have been served. It comes before booking in them. */
  async follow(queues: readonly [destination: number, urgency: Urgency][]): Promise<void> {
    const { key, start, turnSize } = this.#layout
    const distinct = new Map(queues.map((queue) => [queue.join(), queue]))
    const reads = [...distinct.values()].map(async ([destination, urgency]) => {
      const scores = [start(urgency), `(${start(urgency + 1)}`] as const
      const [, first] = await this.#redis.zrangebyscore(
        key(destination),
        ...scores,
        'WITHSCORES',
        'LIMIT',
        0,
        1,
      )
      const turn = first === undefined ? undefined : Math.floor((Number(first) - start(urgency)) / turnSize)
      this.#queue(destination).advance(urgency, turn)
    })
    await Promise.all(reads)
  }

  /** The score at which the message's turn begins. */
  book(message: Queued, urgency: Urgency): number {
    const turn = this.#queue(message.destinationDomain).book(message, urgency)
    return this.#layout.start(urgency) + turn * this.#layout.turnSize
  }

  charge(message: Queued, ms: number): void {
    this.#queue(message.destinationDomain).charge(message, ms)
  }

  #queue(destination: number): FairQueue {
    const queue = this.#queues.get(destination) ?? new FairQueue()
    this.#queues.set(destination, queue)
    return queue
  }
}
