import type { Address, Hex } from 'viem'
import type { BlockRef } from '../../core/block.ts'
import { LearntLimit, mayBeTooLarge } from '../../core/learnt-limit.ts'
import { isRpcError } from '../../core/rpc-error.ts'
import { systemClock } from '../../support/clock.ts'
import { chunkByWeight, groupBy, halves } from '../../support/collections.ts'
import { clamp, sum } from '../../support/numbers.ts'
import { decodeAggregate, encodeAggregate, type SubCall } from './multicall.ts'
import type { CallRequest, CallResult } from './types.ts'

/** While this many groups are out, new reads gather for the next one instead of leaving at once. */
const GROUPS_IN_FLIGHT = 3
/** The longest that new reads gather behind a slow group. */
const MAX_GATHER_MS = 100
/** After a call times out, each subject's reads travel apart for this long, in case one of them is what hangs. */
const APART_MS = 60_000
const MAX_GROUP_DIGITS = 300_000
/** Costly reads look like a limit too, and anyone can deploy those, so groups are never planned smaller than this. */
const MIN_GROUP_DIGITS = 8_000
const DIGITS_PER_CALL = 1_000
const LIMIT_LASTS_MS = 60_000

export interface Caller {
  /** Where Multicall3 is, if the chain has it. */
  multicall: Address | undefined
  call(request: CallRequest, block: BlockRef): Promise<CallResult>
}

interface Read extends SubCall {
  block: BlockRef
  subject: Address
  result: Promise<CallResult>
  resolve(result: CallResult): void
  reject(error: unknown): void
}

const digitsOf = ({ data }: Read): number => data.length + DIGITS_PER_CALL

/** Sends the reads of one tick as one Multicall3 call, and equal reads once. */
export class GroupedReads {
  readonly #caller: Caller
  readonly #digits = new LearntLimit(LIMIT_LASTS_MS)
  #gathered = new Map<string, Read>()
  #inFlight = 0
  #scheduled = false
  #apartUntil = 0
  #overdue: NodeJS.Timeout | undefined

  constructor(caller: Caller) {
    this.#caller = caller
  }

  /** `subject` is the contract whose code the read runs, where `to` only passes the question on. */
  read(to: Address, data: Hex, block: BlockRef, subject = to): Promise<CallResult> {
    const key = `${block}${to}${data}`
    const known = this.#gathered.get(key)
    if (known) return known.result
    const read = { to, data, block, subject } as Read
    read.result = new Promise((resolve, reject) => Object.assign(read, { resolve, reject }))
    this.#gathered.set(key, read)
    this.#schedule()
    return read.result
  }

  #schedule(): void {
    if (this.#scheduled || this.#gathered.size === 0) return
    if (this.#inFlight < GROUPS_IN_FLIGHT) {
      this.#scheduled = true
      setImmediate(this.#flush)
    } else this.#overdue ??= setTimeout(this.#flush, MAX_GATHER_MS)
  }

  readonly #flush = (): void => {
    clearTimeout(this.#overdue)
    this.#overdue = undefined
    this.#scheduled = false
    const apart = systemClock.uptime() < this.#apartUntil
    const together = groupBy(
      this.#gathered.values(),
      ({ block, subject }) => `${block}${apart ? subject : ''}`,
    )
    this.#gathered = new Map()
    for (const reads of together.values()) {
      const { block } = reads[0] as Read
      const most = clamp(this.#digits.cap, MIN_GROUP_DIGITS, MAX_GROUP_DIGITS)
      for (const group of chunkByWeight(reads, most, digitsOf)) {
        this.#inFlight++
        void this.#send(group, block).finally(() => {
          this.#inFlight--
          this.#schedule()
        })
      }
    }
  }

  async #call(request: CallRequest, block: BlockRef): Promise<CallResult> {
    try {
      return await this.#caller.call(request, block)
    } catch (error) {
      if (isRpcError(error, 'timeout')) this.#apartUntil = systemClock.uptime() + APART_MS
      throw error
    }
  }

  /** Returns whether the read was answered, and did not run out of gas. */
  async #sendAlone({ to, data, block, resolve, reject }: Read): Promise<boolean> {
    try {
      const result = await this.#call({ to, data }, block)
      resolve(result)
      return result.success || result.data !== '0x'
    } catch (error) {
      reject(error)
      return false
    }
  }

  /** Returns whether none of these reads could have made a larger group fail. */
  async #send(reads: Read[], block: BlockRef): Promise<boolean> {
    const { multicall } = this.#caller
    if (!multicall || reads.length === 1)
      return (await Promise.all(reads.map((read) => this.#sendAlone(read)))).every(Boolean)
    const digits = sum(reads.map(digitsOf))
    let isDeployed = true
    try {
      const reply = await this.#call({ to: multicall, data: encodeAggregate(reads) }, block)
      const results = reply.success ? decodeAggregate(reply.data, reads.length) : undefined
      if (results) {
        for (const [index, result] of results.entries()) reads[index]?.resolve(result)
        this.#digits.passed(digits)
        return true
      }
      isDeployed = !reply.success || block === 'latest'
    } catch (error) {
      if (!mayBeTooLarge(error)) {
        for (const read of reads) read.reject(error)
        return false
      }
    }
    // Either the group is over a limit, or one read burnt its gas or flooded its reply. Halving shows which.
    const parts = halves(reads)
    const areSound = (await Promise.all(parts.map((half) => this.#send(half, block)))).every(Boolean)
    if (areSound && isDeployed)
      this.#digits.refused(digits, Math.max(...parts.map((half) => sum(half.map(digitsOf)))))
    return areSound
  }
}
