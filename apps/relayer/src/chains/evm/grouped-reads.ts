import type { Address, Hex } from 'viem'
import type { BlockRef } from '../../core/block.ts'
import { isRpcError } from '../../core/rpc-error.ts'
import { chunkByWeight, groupBy, halves } from '../../support/collections.ts'
import { decodeAggregate, encodeAggregate, type SubCall } from './multicall.ts'
import type { CallRequest, CallResult } from './types.ts'

/** While this many groups are out, new reads gather for the next one instead of leaving at once. */
const GROUPS_IN_FLIGHT = 3
/** But they never gather for longer than this behind a slow group. */
const MAX_GATHER_MS = 100
/** After a group times out, each contract's reads travel apart for this long, in case one of them is what hangs. */
const APART_MS = 60_000
const MAX_GROUP_DIGITS = 300_000
const DIGITS_PER_CALL = 1_000

export interface Caller {
  /** Where Multicall3 is, if the chain has it. */
  multicall: Address | undefined
  call(request: CallRequest, block: BlockRef): Promise<CallResult>
}

interface Read extends SubCall {
  block: BlockRef
  result: Promise<CallResult>
  resolve(result: CallResult): void
  reject(error: unknown): void
}

/** Sends the reads of one tick as one Multicall3 call, and equal reads once. */
export class GroupedReads {
  readonly #caller: Caller
  #gathered = new Map<string, Read>()
  #inFlight = 0
  #scheduled = false
  #apartUntil = 0
  #overdue: NodeJS.Timeout | undefined

  constructor(caller: Caller) {
    this.#caller = caller
  }

  read(to: Address, data: Hex, block: BlockRef): Promise<CallResult> {
    const key = `${block}${to}${data}`
    const known = this.#gathered.get(key)
    if (known) return known.result
    const read = { to, data, block } as Read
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
    const apart = Date.now() < this.#apartUntil
    const together = groupBy(this.#gathered.values(), ({ block, to }) => `${block}${apart ? to : ''}`)
    this.#gathered = new Map()
    for (const reads of together.values()) {
      const { block } = reads[0] as Read
      for (const group of chunkByWeight(
        reads,
        MAX_GROUP_DIGITS,
        ({ data }) => data.length + DIGITS_PER_CALL,
      )) {
        this.#inFlight++
        void this.#send(group, block).finally(() => {
          this.#inFlight--
          this.#schedule()
        })
      }
    }
  }

  async #send(reads: Read[], block: BlockRef): Promise<void> {
    const { multicall } = this.#caller
    if (!multicall || reads.length === 1) {
      const alone = ({ to, data, resolve, reject }: Read): Promise<void> =>
        this.#caller.call({ to, data }, block).then(resolve, reject)
      await Promise.all(reads.map(alone))
      return
    }
    try {
      const reply = await this.#caller.call({ to: multicall, data: encodeAggregate(reads) }, block)
      const results = reply.success ? decodeAggregate(reply.data, reads.length) : undefined
      if (results) {
        for (const [index, result] of results.entries()) reads[index]?.resolve(result)
        return
      }
    } catch (error) {
      if (isRpcError(error, 'timeout')) this.#apartUntil = Date.now() + APART_MS
      if (!isRpcError(error, 'range', 'other')) {
        for (const read of reads) read.reject(error)
        return
      }
    }
    // One read burnt the group's gas or flooded its reply: halving isolates it.
    await Promise.all(halves(reads).map((half) => this.#send(half, block)))
  }
}
