import type { ChainConfig } from '../config/types.ts'
import { FaultLog, type Logger } from '../support/log.ts'
import { errorText } from '../support/text.ts'
import { Endpoint, type RequestObserver, type RpcRequest } from './endpoint.ts'
import { readNumber } from './replies.ts'
import { isRpcError, RpcError } from './rpc-error.ts'

const ROUTINE_REVIEW_MS = 30_000
const URGENT_REVIEW_MS = 2_000
const TOLERATED_LAG_MS = 30_000

export interface Member {
  endpoint: Endpoint
  faults: FaultLog
  /** Why it is passed over while a better endpoint exists. */
  fault: string | undefined
  chainId: Promise<number> | undefined
  height: number | undefined
  /** The best height of the others at the last review. */
  heightToBeat: number
  probing: boolean
}

/** A chain's endpoints and what is known of their health. Failed ones come back through probes. */
export class EndpointPool {
  readonly members: Member[]
  readonly #config: ChainConfig
  #chainId: number | undefined
  #reviewedAt = 0

  constructor(config: ChainConfig, log: Logger, observe?: RequestObserver) {
    this.#config = config
    this.#chainId = config.chainId
    const urls = config.rpcConsensusType === 'single' ? config.rpcUrls.slice(0, 1) : config.rpcUrls
    this.members = urls.map((url) => {
      const endpoint = new Endpoint(url, observe)
      const faults = new FaultLog(log, `RPC ${endpoint.host}`)
      return {
        endpoint,
        faults,
        fault: undefined,
        chainId: undefined,
        height: undefined,
        heightToBeat: 0,
        probing: false,
      }
    })
  }

  /** Healthy endpoints in the operator's order, moved on by `rotation`; then the others. */
  ranked(rotation = 0): Member[] {
    const healthy = this.members.filter(({ fault }) => !fault)
    const first = rotation % Math.max(1, healthy.length)
    return [...healthy.slice(first), ...healthy.slice(0, first), ...this.members.filter(({ fault }) => fault)]
  }

  async ask(member: Member, request: RpcRequest): Promise<unknown> {
    try {
      await this.verifiedChainId(member)
      return await member.endpoint.request(request)
    } catch (error) {
      if (isRpcError(error, 'unavailable', 'timeout', 'rate-limit', 'wrong-chain')) {
        this.demote(member, error.kind, error.message)
      }
      throw error
    }
  }

  /** No endpoint is used before it has shown that it serves this chain. */
  async verifiedChainId(member: Member): Promise<number> {
    member.chainId ??= member.endpoint.request({ method: 'eth_chainId', params: [] }).then(readNumber)
    try {
      const reported = await member.chainId
      this.#chainId ??= reported
      if (reported === this.#chainId) return reported
      const detail = `the RPC at ${member.endpoint.host} reports chain id ${reported}, not ${this.#chainId}`
      throw new RpcError('wrong-chain', detail)
    } catch (error) {
      member.chainId = undefined
      throw error
    }
  }

  demote(member: Member, kind: string, detail: string): void {
    // A lone endpoint has no rival; the loop that needed it reports the fault.
    if (this.members.length === 1) return
    member.fault = kind
    member.faults.fail(detail, kind)
  }

  /** Compares heights in the background: soon when something looks wrong, otherwise now and then. */
  review(headIsLate: boolean): void {
    if (this.members.length === 1) return
    const urgent = headIsLate || this.members.some(({ fault }) => fault)
    if (Date.now() - this.#reviewedAt < (urgent ? URGENT_REVIEW_MS : ROUTINE_REVIEW_MS)) return
    this.#reviewedAt = Date.now()
    const best = Math.max(...this.members.map(({ height }) => height ?? 0))
    for (const member of this.members.filter(({ probing }) => !probing)) {
      member.heightToBeat = best
      void this.#probe(member)
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.members.map(({ endpoint }) => endpoint.close()))
  }

  async #probe(member: Member): Promise<void> {
    member.probing = true
    try {
      const height = readNumber(await this.ask(member, { method: 'eth_blockNumber', params: [] }))
      // Measured against the previous review, so a block that is still spreading counts against nobody.
      const lag = member.heightToBeat - height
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
      this.demote(member, isRpcError(error) ? error.kind : 'other', errorText(error))
    } finally {
      member.probing = false
    }
  }
}
