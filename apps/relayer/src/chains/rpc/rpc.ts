import { isDeepStrictEqual } from 'node:util'
import { sleep } from '@ferry/io/timing'
import { isRpcError, RpcError, type RpcErrorKind, UnconfirmedError } from '../../core/rpc-error.ts'
import { systemClock } from '../../support/clock.ts'
import { fingerprint } from '../../support/json.ts'
import type { RpcRequest } from './dialect.ts'
import { DeniedError } from './endpoint.ts'
import { type EndpointPool, type Member, waitMs } from './endpoint-pool.ts'
import { MAX_WAIT_MS } from './throttle.ts'

const HEDGE_MS = 2_500
/** A broken connection is mostly a single one, and after a refusal the throttle does the pausing. */
const RETRY_PAUSES_MS = [0, 400, 1_000]
/** Errors that say something about the request, which no other endpoint would say differently. */
const ANSWERS: RpcErrorKind[] = ['revert', 'no-funds']
/** When every endpoint refuses a transaction, the refusal that says the most. */
const REFUSALS: RpcErrorKind[] = ['nonce-low', 'underpriced', 'no-funds', 'nonce-high', 'other']

/** Sends a request to one endpoint. */
export type Ask = (request: RpcRequest) => Promise<unknown>

export interface Query<T> extends RpcRequest {
  /** Gets one endpoint's reply, where that takes more than the request itself, such as further pages. */
  exchange?(ask: Ask, from: Member): Promise<unknown>
  /** Checks and converts the reply. `undefined` means "not found", which the next endpoint may find. */
  read(reply: unknown, from: Member): T
  /** For answers that honest nodes give differently, such as estimates: no quorum is sought. */
  subjective?: boolean
  /** Starts at another healthy endpoint, for a second opinion. */
  rotation?: number
  /** The part of an answer that a quorum must agree on, where honest nodes differ in the rest. */
  agreedPart?(answer: T): unknown
  /** For a request that may itself be what makes the endpoint unavailable: it is repeated only once. */
  mayOverload?: boolean
}

/** Leaves out the endpoints whose rate limit would hold the request up, if `needed` healthy ones remain. */
function withoutThrottled(members: Member[], { priority }: RpcRequest, needed: number): Member[] {
  const prompt = members.filter((member) => waitMs(member, priority) <= HEDGE_MS)
  return prompt.filter(({ fault }) => !fault).length >= needed ? prompt : members
}

/** Whether the endpoint has turned the request down, and was not merely busy, slow or down. */
const isVerdict = (error: unknown): boolean =>
  error instanceof DeniedError || !isRpcError(error, 'rate-limit', 'timeout', 'unavailable')

const unconfirmed = (error: unknown): unknown =>
  isRpcError(error) ? new UnconfirmedError(error.kind, error.message) : error

/** Decides which endpoints answer a request: the first that can, or a majority. */
export class Rpc {
  readonly pool: EndpointPool
  readonly needsQuorum: boolean

  constructor(pool: EndpointPool, consensus: 'single' | 'fallback' | 'quorum') {
    this.pool = pool
    this.needsQuorum = consensus === 'quorum' && pool.members.length > 1
  }

  async query<T>(query: Query<T>): Promise<T> {
    const startedAt = systemClock.uptime()
    for (let attempt = 0; ; attempt++) {
      try {
        if (this.needsQuorum && !query.subjective) return await this.#majority(query)
        return await this.#firstAnswer(query, this.pool.ranked(query.rotation, query.priority))
      } catch (error) {
        const pauseMs = RETRY_PAUSES_MS[attempt]
        if (pauseMs === undefined || !isRpcError(error, 'rate-limit', 'unavailable')) throw error
        if (systemClock.uptime() - startedAt >= MAX_WAIT_MS) throw error
        if (query.mayOverload && attempt > 0 && error.kind === 'unavailable') throw error
        await sleep(pauseMs * (0.5 + Math.random()))
      }
    }
  }

  /** At least a majority's answers, whether they agree or not. The rest get a short time unless they do. */
  async survey<T>(query: Query<T>): Promise<T[]> {
    const healthy = this.pool.members.filter(({ fault }) => !fault)
    const members = withoutThrottled(
      healthy.length >= this.quorum ? healthy : this.pool.members,
      query,
      this.quorum,
    )
    const answers: T[] = []
    await new Promise((finish) => {
      const requests = members.map(async (member) => {
        const answer = query.read(await this.#reply(member, query), member)
        answers.push(answer)
        const alike = answers.filter((other) => isDeepStrictEqual(other, answer))
        if (alike.length >= this.quorum) finish(undefined)
        else if (answers.length === this.quorum) setTimeout(finish, HEDGE_MS).unref()
      })
      void Promise.allSettled(requests).then(finish)
    })
    if (answers.length < this.quorum) throw this.#noQuorum(query)
    return [...answers]
  }

  /**
   * Sends a transaction to every endpoint that has a turn for it. Returns once one has it. A broken connection or a
   * rate limit says nothing of the transaction, and a refusal would hold up its key, so then it is offered once more.
   */
  broadcast(request: RpcRequest): Promise<void> {
    return this.#offerToAll(request).catch((error: unknown) => {
      if (!isRpcError(error, 'unavailable', 'rate-limit')) throw error
      return this.#offerToAll(request)
    })
  }

  async #offerToAll(request: RpcRequest): Promise<void> {
    const offer = (member: Member): Promise<unknown> =>
      this.pool.ask(member, request).catch((error: unknown) => {
        if (!isRpcError(error, 'already-known')) throw error
      })
    // A demoted endpoint still gets the bytes, but its silence must not hide a healthy one's refusal.
    const offers = withoutThrottled(this.pool.members, request, 1).map((member) => ({
      healthy: !member.fault,
      reply: offer(member),
    }))
    for (const { reply } of offers) reply.catch(() => undefined)
    const awaited = offers.some(({ healthy }) => healthy) ? offers.filter(({ healthy }) => healthy) : offers
    await Promise.any(awaited.map(({ reply }) => reply)).catch(({ errors }: AggregateError) => {
      throw REFUSALS.flatMap((kind) => errors.filter((error) => isRpcError(error, kind)))[0] ?? errors[0]
    })
  }

  get quorum(): number {
    return Math.floor(this.pool.members.length / 2) + 1
  }

  #reply<T>(member: Member, query: Query<T>, onTurn?: () => void): Promise<unknown> {
    if (!query.exchange) return this.pool.ask(member, query, onTurn)
    const { priority } = query
    return query.exchange((request) => this.pool.ask(member, { priority, ...request }, onTurn), member)
  }

  #noQuorum({ method }: RpcRequest): RpcError {
    return new RpcError('unavailable', `${method}: fewer than ${this.quorum} endpoints agree`)
  }

  /** Asks in order; a slow endpoint keeps its chance while the next is asked too. */
  #firstAnswer<T>(query: Query<T>, members: Member[]): Promise<T> {
    return new Promise((resolve, reject) => {
      const errors: unknown[] = []
      let notFound: { value: T } | undefined
      let started = 0
      let running = 0
      let settled = false
      const finish = (settle: () => void): void => {
        settled = true
        settle()
      }
      const failure = (): unknown =>
        members.length === 1 || errors.filter(isVerdict).length === members.length
          ? errors[0]
          : unconfirmed(errors[0])
      const askNext = (): void => {
        if (settled) return
        // Once a healthy endpoint has answered, a demoted or throttled one is not worth waiting for.
        const spoken = notFound || errors.some((error) => isRpcError(error, 'range'))
        const isThrottled = (later: Member | undefined): boolean =>
          later !== undefined && waitMs(later, query.priority) > (spoken ? 0 : HEDGE_MS)
        while (started > 0 && isThrottled(members[started])) started++
        const member = members[started]
        if (!member || (member.fault && spoken)) {
          if (running === 0) finish(() => (notFound ? resolve(notFound.value) : reject(failure())))
          return
        }
        started++
        running++
        let hedge: NodeJS.Timeout | undefined
        const startHedge = (): void => {
          clearTimeout(hedge)
          if (started < members.length) hedge = setTimeout(passOver, HEDGE_MS, member)
        }
        // Time in the queue is not the endpoint's slowness.
        if (started < members.length && waitMs(member, query.priority) === 0) startHedge()
        this.#reply(member, query, startHedge)
          .then((reply) => query.read(reply, member))
          .then(
            (value) => {
              if (value === undefined) notFound = { value }
              else finish(() => resolve(value))
            },
            (error: unknown) => {
              if (isRpcError(error, ...ANSWERS)) finish(() => reject(error))
              else errors.push(error)
            },
          )
          .finally(() => {
            clearTimeout(hedge)
            running--
            askNext()
          })
      }
      const passOver = (member: Member): void => {
        this.pool.demote(member, 'timeout', `${query.method} took over ${HEDGE_MS} ms`)
        askNext()
      }
      askNext()
    })
  }

  #majority<T>(query: Query<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const votes = new Map<string, number>()
      const vote = (answer: unknown, settle: () => void): void => {
        const key = fingerprint([answer])
        const count = (votes.get(key) ?? 0) + 1
        votes.set(key, count)
        if (count >= this.quorum) settle()
      }
      let refusal: RpcError | undefined
      let unheard = this.pool.members.length
      const requests = withoutThrottled(this.pool.members, query, this.quorum).map(async (member) => {
        try {
          const value = query.read(await this.#reply(member, query), member)
          unheard--
          vote(query.agreedPart ? query.agreedPart(value) : value, () => resolve(value))
        } catch (error) {
          if (isVerdict(error)) unheard--
          if (isRpcError(error, ...ANSWERS)) vote([error.kind, error.revertData], () => reject(error))
          else if (isRpcError(error, 'range', 'pruned', 'other')) refusal = error
        }
      })
      void Promise.all(requests).then(() => {
        const error = refusal ?? this.#noQuorum(query)
        reject(Math.max(0, ...votes.values()) + unheard >= this.quorum ? unconfirmed(error) : error)
      })
    })
  }
}
