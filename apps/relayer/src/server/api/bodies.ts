import pLimit from 'p-limit'
import type { Network } from '../../core/network.ts'
import type { MessageRecord } from '../../core/record.ts'
import { withBody } from '../../engine/bodies.ts'
import { HttpError } from './errors.ts'
import { LIMITS } from './limits.ts'

const turns = pLimit(LIMITS.bodyReads)

/** `undefined` when the origin does not give it. */
export async function tryWithBody(
  record: MessageRecord,
  network: Network,
): Promise<MessageRecord | undefined> {
  return record.message.omitted ? turns(() => withBody(record, network)).catch(() => undefined) : record
}

/** For replies that would be wrong without every body. */
export function withBodies(records: readonly MessageRecord[], network: Network): Promise<MessageRecord[]> {
  return Promise.all(
    records.map(async (record) => {
      const whole = await tryWithBody(record, network)
      if (whole) return whole
      const cause = `The body of message ${record.message.id} is not stored, and its origin's RPC did not give it.`
      throw new HttpError(503, `${cause} Try again, or add an endpoint that keeps older history.`)
    }),
  )
}
