import type { ChainConfig } from '../../config/types.ts'
import type { ChainBudget, EndpointBudget, Priority } from '../../core/request-budget.ts'
import { isRpcError, RpcError } from '../../core/rpc-error.ts'
import { systemClock } from '../../support/clock.ts'
import { FaultLog, type Logger } from '../../support/log.ts'
import { clamp } from '../../support/numbers.ts'
import { errorText } from '../../support/text.ts'
import type { Dialect, RpcRequest } from './dialect.ts'
import { DeniedError, Endpoint, type RequestObserver, type Transport } from './endpoint.ts'

const ROUTINE_REVIEW_MS = 30_000
const URGENT_REVIEW_MS = 2_000
const TOLERATED_LAG_MS = 30_000
/** How long the other endpoints get to report their chain id once one has. */
const CHAIN_ID_GRACE_MS = 500

export interface Member {
  endpoint: Endpoint
  faults: FaultLog
  /** Why it is passed over while a better endpoint exists. */
  fault: string | undefined
  chainId: Promise<string> | undefined
  height: number | undefined
  reviewedAt: number
  isUnderReview: boolean
}

/** About how long the endpoint's rate limit would make a new request wait. */
export const waitMs = ({ endpoint }: Member, priority?: Priority): number =>
  endpoint.throttle.waitMs(priority)

/** A chain's endpoints and what is known of their health. Failed ones come back through reviews. */
export class EndpointPool implements ChainBudget {
  readonly members: Member[]
  readonly #dialect: Dialect
  readonly #config: ChainConfig
  #chainId: string | undefined

  constructor(
    config: ChainConfig,
    dialect: Dialect,
    log: Logger,
    observe?: RequestObserver,
    transport?: Transport,
  ) {
    this.#dialect = dialect
    this.#config = config
    this.#chainId = config.chainId
    const urls = config.rpcConsensusType === 'single' ? config.rpcUrls.slice(0, 1) : config.rpcUrls
    this.members = urls.map((url) => {
      const endpoint = new Endpoint(url, dialect, observe, log, transport)
      const faults = new FaultLog(log, `RPC ${endpoint.host}`)
      return {
        endpoint,
        faults,
        fault: undefined,
        chainId: undefined,
        height: undefined,
        reviewedAt: Number.NEGATIVE_INFINITY,
        isUnderReview: false,
      }
    })
  }

  /** Returns the chain id. Throws a `wrong-chain` error when any endpoint that answers serves another chain. */
  async connect(): Promise<string> {
    const checks = this.members.map((member) => this.verifiedChainId(member))
    let mismatch: unknown
    const finished = Promise.all(
      checks.map((check) =>
        check.catch((error: unknown) => {
          if (isRpcError(error, 'wrong-chain')) mismatch = error
        }),
      ),
    )
    const chainId = await Promise.any(checks).catch(({ errors }: AggregateError) =>
      Promise.reject(mismatch ?? errors[0]),
    )
    await Promise.race([finished, new Promise((resolve) => setTimeout(resolve, CHAIN_ID_GRACE_MS).unref())])
    if (mismatch) throw mismatch
    return chainId
  }

  /**
   * Healthy endpoints in the operator's order, moved on by `rotation`; then the others. Of the healthy, those whose
   * rate limit would make the request wait come last.
   */
  ranked(rotation = 0, priority?: Priority): Member[] {
    const healthy = this.members.filter(({ fault }) => !fault)
    const first = rotation % Math.max(1, healthy.length)
    const rotated = [...healthy.slice(first), ...healthy.slice(0, first)]
    rotated.sort((a, b) => waitMs(a, priority) - waitMs(b, priority))
    return [...rotated, ...this.members.filter(({ fault }) => fault)]
  }

  async ask(member: Member, request: RpcRequest, onTurn?: () => void): Promise<unknown> {
    try {
      await this.verifiedChainId(member)
      return await member.endpoint.request(request, onTurn)
    } catch (error) {
      // A plan may deny old blocks and serve all else. If it denies everything, its review finds that.
      const deniesHistory = error instanceof DeniedError && request.priority === 'history'
      if (isRpcError(error, 'unavailable', 'timeout', 'wrong-chain') && !deniesHistory)
        this.demote(member, error.kind, error.message)
      if (isRpcError(error, 'rate-limit', 'unavailable')) this.#divertQueue(member)
      throw error
    }
  }

  /** No endpoint is used before it has shown that it serves this chain. */
  async verifiedChainId(member: Member): Promise<string> {
    member.chainId ??= member.endpoint.request(this.#dialect.chainId).then(this.#dialect.chainId.read)
    try {
      const reported = await member.chainId
      this.#chainId ??= reported
      if (reported === this.#chainId) return reported
      const detail = `the RPC at ${member.endpoint.host} ${this.#dialect.wrongChain(reported, this.#chainId)}`
      throw new RpcError('wrong-chain', detail)
    } catch (error) {
      member.chainId = undefined
      throw error
    }
  }

  async heightOf(member: Member, priority?: Priority): Promise<number> {
    const { height } = this.#dialect
    return height.read(await this.ask(member, { ...height, priority }))
  }

  demote(member: Member, kind: string, detail: string): void {
    // With one endpoint there is no other to prefer. The loop that needed it reports the fault.
    if (this.members.length === 1) return
    member.fault = kind
    member.faults.fail(detail, kind)
  }

  /**
   * Compares heights in the background: now and then, and sooner when the next block is `overdueMs` late. That
   * slows down again as the wait grows, since the chain may simply be idle. Demoted endpoints are tried often.
   */
  review(overdueMs: number): void {
    if (this.members.length === 1) return
    const now = systemClock.uptime()
    const healthyMs =
      overdueMs > 0 ? clamp(overdueMs / 10, URGENT_REVIEW_MS, ROUTINE_REVIEW_MS) : ROUTINE_REVIEW_MS
    const best = Math.max(...this.members.map(({ height }) => height ?? 0))
    for (const member of this.members) {
      if (member.isUnderReview || now - member.reviewedAt < (member.fault ? URGENT_REVIEW_MS : healthyMs))
        continue
      member.reviewedAt = now
      void this.#review(member, best)
    }
  }

  budgets(): EndpointBudget[] {
    return this.members.map(({ endpoint }) => endpoint.throttle.status)
  }

  isThrottled(): boolean {
    return this.members.some(({ endpoint }) => endpoint.throttle.isHoldingBack)
  }

  setShare(share: number): void {
    for (const { endpoint } of this.members) endpoint.throttle.bucket.share = share
  }

  async close(): Promise<void> {
    await Promise.all(this.members.map(({ endpoint }) => endpoint.close()))
  }

  /** Fails what waits for a paused endpoint if another is free sooner, so that it is asked for again there. */
  #divertQueue(member: Member): void {
    if (this.#config.rpcConsensusType === 'quorum') return
    const { throttle } = member.endpoint
    const isSooner = (other: Member): boolean => !other.fault && waitMs(other) < throttle.pausedMs
    if (this.members.some(isSooner)) throttle.dropQueued('it has asked for a pause')
  }

  async #review(member: Member, heightToBeat: number): Promise<void> {
    member.isUnderReview = true
    try {
      const height = await this.heightOf(member, 'history')
      // Measured against the previous review, so a block that is still spreading counts against nobody.
      const lag = heightToBeat - height
      const stuck = height === member.height
      member.height = height
      if (lag > 0 && (stuck || lag * this.#config.blockTimeMs > TOLERATED_LAG_MS)) {
        this.demote(member, 'stale', `${lag} blocks behind another endpoint`)
      } else {
        member.fault = undefined
        member.faults.recover()
      }
    } catch (error) {
      member.height = undefined
      if (isRpcError(error, 'rate-limit')) return
      this.demote(member, isRpcError(error) ? error.kind : 'other', errorText(error))
    } finally {
      member.isUnderReview = false
    }
  }
}
