import { randomUUID } from 'node:crypto'
import * as z from 'zod'
import { type MessageRecord, OPERATOR_HOLD } from '../../../core/record.ts'
import type { EngineParts } from '../../../engine/engine-parts.ts'
import { HYPERLANE } from '../../../protocols/hyperlane/names.ts'
import { sum } from '../../../support/numbers.ts'
import type { App } from '../app.ts'
import { tryWithBody } from '../bodies.ts'
import { HttpError } from '../errors.ts'
import { hash32, integerText, relayedChain, uint32 } from '../fields.ts'
import { LIMITS } from '../limits.ts'
import { matchingList } from '../matching-lists.ts'
import { replies } from '../openapi.ts'
import type { Selector } from '../selector.ts'
import { type Action, applyAction } from '../v1/actions.ts'
import { Operation, operationOf, sizeOf, tags } from './shapes.ts'

type Parts = Pick<EngineParts, 'config' | 'store' | 'network' | 'protocols' | 'transitions'>

const UNSENT = ['pending', 'waiting', 'ready'] as const

/** The Rust relayer's prepare queue, as far as it fits in one reply. */
async function prepareQueue(
  destination: number,
  { store, network }: Parts,
): Promise<{ records: MessageRecord[]; truncated: boolean }> {
  const records: MessageRecord[] = []
  let [seen, bytes] = [0, 0]
  // A body that the origin does not give leaves out its own message, and no other.
  const listed = async (isCut: boolean): ReturnType<typeof prepareQueue> => {
    const read = await Promise.all(records.map((record) => tryWithBody(record, network)))
    const whole = read.filter((record) => record !== undefined)
    return { records: whole, truncated: isCut || whole.length < records.length }
  }
  for await (const page of store.messages.scan([destination], ['pending', 'waiting'], LIMITS.operations + 1))
    for (const record of page) {
      if (++seen > LIMITS.operations) return listed(true)
      const isQueued = record.state === 'pending' || record.state === 'waiting'
      if (!isQueued || record.message.protocol !== HYPERLANE) continue
      bytes += sizeOf(record)
      if (bytes > LIMITS.listedBytes) return listed(true)
      records.push(record)
    }
  return listed(false)
}

/** `undone` is whether the destination lacks a delivery that the record calls final. */
function reprocessing(undone: boolean): Pick<Action, 'decide'> {
  return {
    decide(record, transitions) {
      const { state } = record
      if (state === 'submitted' || state === 'delivered') return 'Its transaction is being followed.'
      return state === 'final' && !undone ? 'It is delivered.' : transitions.unparked(record)
    },
  }
}

async function reprocess(record: MessageRecord, parts: Parts): Promise<string> {
  const { id, originDomain, destinationDomain, block } = record.message
  const { store, network, protocols } = parts
  relayedChain(network, destinationDomain)
  if (record.progress.hold?.reason === OPERATOR_HOLD)
    throw new HttpError(409, 'An operator parked this message. Release it with ferry unpark.')
  const undone = record.state === 'final' && (await protocols.of(record).isDone(record, 'latest')) === false
  await store.index(originDomain).requestRescan({ from: block, to: block })
  const { refused } = await applyAction(reprocessing(undone), [id], parts)
  return `Message ${id} was ${record.state}. ${refused[0]?.message ?? 'It is prepared again.'}`
}

export function operationRoutes(app: App, parts: Parts, selector: Selector): void {
  const { store, network } = parts

  app.get(
    '/list_operations',
    {
      schema: {
        summary: "A destination's pending and waiting messages, fewest retries first",
        tags,
        querystring: z.strictObject({ destination_domain: integerText() }),
        response: replies(z.array(Operation)),
      },
    },
    async (request, reply) => {
      const { domainId } = relayedChain(network, request.query.destination_domain).config
      const { records, truncated } = await selector.scans.inTurn(() => prepareQueue(domainId, parts), request)
      if (truncated) reply.header('x-ferry-truncated', 'true')
      return records
        .sort((a, b) => a.progress.retries - b.progress.retries || a.message.nonce - b.message.nonce)
        .map(operationOf)
    },
  )

  app.post(
    '/message_retry',
    {
      schema: {
        summary: 'End the wait of the messages that match. An empty list matches none',
        tags,
        body: matchingList(parts.config.ids),
        response: replies(z.object({ uuid: z.string(), evaluated: z.int(), matched: z.int() })),
      },
    },
    async ({ body }) => {
      const sizes = await Promise.all(UNSENT.map((state) => store.messages.size(network.domains, state)))
      const matched = await store.messages.wake(await selector.select(body, UNSENT), 'operator')
      return { uuid: randomUUID(), evaluated: Math.max(sum(sizes), matched), matched }
    },
  )

  app.post(
    '/reprocess_message',
    {
      schema: {
        summary: 'Read a message from its origin again, and prepare it unless it is delivered',
        tags,
        body: z.strictObject({ origin_id: uint32, message_id: hash32 }),
        response: replies(z.object({ pending_message: z.string() })),
      },
    },
    async ({ body: { origin_id, message_id } }) => {
      const { name } = relayedChain(network, origin_id)
      const record = await store.messages.get(message_id)
      if (record?.message.originDomain === origin_id)
        return { pending_message: await reprocess(record, parts) }
      const advice = `If it was pruned, read its block again with POST /v1/chains/${name}/rescan.`
      throw new HttpError(404, `No stored message from ${name} has this message_id. ${advice}`)
    },
  )
}
