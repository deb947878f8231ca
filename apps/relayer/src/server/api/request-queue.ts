import type { FastifyRequest } from 'fastify'
import pLimit, { type LimitFunction } from 'p-limit'
import { HttpError } from './errors.ts'
import { LIMITS } from './limits.ts'

/** Requests that read many records take turns, as they share Redis and the process with relaying. */
export class RequestQueue {
  readonly #turns: LimitFunction
  readonly #queued: number
  readonly #doing: string

  /** `doing` ends the sentence "Too many requests are…". */
  constructor(doing: string, { running, queued }: { running: number; queued: number } = LIMITS.reads) {
    this.#turns = pLimit(running)
    this.#queued = queued
    this.#doing = doing
  }

  /** Pass `request` to have nothing done once its client has left. */
  inTurn<T>(work: () => Promise<T>, request?: Pick<FastifyRequest, 'socket'>): Promise<T> {
    if (this.#turns.pendingCount >= this.#queued)
      throw new HttpError(429, `Too many requests are ${this.#doing}. Try again when one has ended.`)
    return this.#turns(() => {
      if (request?.socket.destroyed) throw new HttpError(408, 'The client has left.')
      return work()
    })
  }
}
