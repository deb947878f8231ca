import type { BlockSpan } from '../../core/indexing/cursor.ts'
import type { Log } from './types.ts'

/** No node is known to cut a reply shorter than this. */
const FIRST_DOUBTED_SIZE = 5
/** A block's receipts are a large reply, so until a cut is proven only this many logs of one block call for them. */
const DOUBTED_BLOCK_SIZE = 20

/** Other ways to the logs of the query in doubt, at the same endpoint. */
export interface SecondReads {
  logs(span: BlockSpan): Promise<Log[]>
  /** `undefined` when they cannot be had. `insist` allows a call for each transaction. */
  receipts(block: number, insist: boolean): Promise<Log[] | undefined>
}

/**
 * Finds out whether one endpoint cuts its `eth_getLogs` replies short without saying so. A cut reply is as long
 * as any that the endpoint gives, so a shorter one than has proved whole is believed.
 */
export class LogCuts {
  proven = false
  #doubtedSize = FIRST_DOUBTED_SIZE

  /** The span's logs, or `undefined` when the reply was cut and a narrower span is needed. */
  async whole(reply: Log[], span: BlockSpan, reads: SecondReads): Promise<Log[] | undefined> {
    if (reply.length < this.#doubtedSize) return reply
    const [first, last] = [reply[0]?.blockNumber ?? span.from, reply.at(-1)?.blockNumber ?? span.to]
    // A cut takes either end. Asking again for the only block of a reply would be cut alike.
    const inset = first === last ? 1 : 0
    const ends = [
      { from: span.from, to: first - inset },
      { from: last + inset, to: span.to },
    ].filter(({ from, to }) => from <= to)
    const hasMore = async (end: BlockSpan): Promise<boolean> =>
      (await reads.logs(end)).length >
      reply.filter(({ blockNumber }) => blockNumber >= end.from && blockNumber <= end.to).length
    if ((await Promise.all(ends.map(hasMore))).includes(true)) return this.#noteCut(reply.length)

    if (first === last) {
      if (!this.proven && reply.length < DOUBTED_BLOCK_SIZE) return reply
      const logs = await reads.receipts(first, this.proven)
      if (!logs) return reply
      if (logs.length > reply.length) {
        this.#noteCut(reply.length)
        return logs
      }
    }
    if (!this.proven) this.#doubtedSize = Math.max(this.#doubtedSize, reply.length)
    return reply
  }

  /** The limit may be one of bytes, so somewhat shorter replies are doubted too. */
  #noteCut(size: number): undefined {
    this.proven = true
    this.#doubtedSize = Math.min(this.#doubtedSize, Math.max(FIRST_DOUBTED_SIZE, Math.ceil(size / 2)))
  }
}
