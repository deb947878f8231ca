import { proveLeaf } from '@ferry/merkle'
import * as z from 'zod'
import type { MessageRecord } from '../../../core/record.ts'
import type { EngineParts } from '../../../engine/engine-parts.ts'
import { LEAF_FACT, type LeafFact } from '../../../protocols/hyperlane/facts.ts'
import { HYPERLANE } from '../../../protocols/hyperlane/names.ts'
import { chunk } from '../../../support/collections.ts'
import { sum } from '../../../support/numbers.ts'
import type { App } from '../app.ts'
import { withBodies } from '../bodies.ts'
import { HttpError } from '../errors.ts'
import { integerText, relayedChain } from '../fields.ts'
import { LIMITS } from '../limits.ts'
import { replies } from '../openapi.ts'
import { RequestQueue } from '../request-queue.ts'
import { RustMessage, rustMessage, sizeOf, tags, withoutPrefix } from './shapes.ts'

type Parts = Pick<EngineParts, 'store' | 'network'>

/** Records are read this many at a time, as each may hold a long body. */
const BATCH = 100
const index = integerText()

/** Both ends are included. `field` is their names' common start. */
function range(field: string, start: number, end: number): number[] {
  if (end <= start) throw new HttpError(400, `${field}_end must be above ${field}_start.`)
  if (end - start >= LIMITS.items)
    throw new HttpError(400, `${field}_start to ${field}_end may span at most ${LIMITS.items} numbers.`)
  return Array.from({ length: end - start + 1 }, (_, offset) => start + offset)
}

function messagesRoute(app: App, { store, network }: Parts): void {
  const messages = z.array(z.object({ message_id: z.string(), message: RustMessage }))
  const querystring = z.strictObject({ domain_id: index, nonce_start: index, nonce_end: index })
  const queue = new RequestQueue('reading messages')
  const summary = "An origin's stored messages, by nonce"
  app.get(
    '/messages',
    { schema: { summary, tags, querystring, response: replies(z.object({ messages })) } },
    (request) =>
      queue.inTurn(async () => {
        const { query } = request
        const nonces = range('nonce', query.nonce_start, query.nonce_end)
        const { domainId } = relayedChain(network, query.domain_id).config
        const records: MessageRecord[] = []
        for (const batch of chunk(nonces, BATCH)) {
          records.push(...(await store.queries.byNonces(HYPERLANE, domainId, batch)))
          if (sum(records.map(sizeOf)) > LIMITS.listedBytes)
            throw new HttpError(
              400,
              `These messages' bodies exceed ${LIMITS.listedBytes} bytes. Lower nonce_end.`,
            )
        }
        return {
          messages: (await withBodies(records, network)).map((record) => ({
            message_id: withoutPrefix(record.message.id),
            message: rustMessage(record),
          })),
        }
      }, request),
  )
}

function insertionsRoute(app: App, { store, network }: Parts): void {
  const insertion = z.object({
    insertion_block_number: z.int().nullable(),
    leaf_index: z.int(),
    message_id: z.string(),
  })
  const querystring = z.strictObject({ domain_id: index, leaf_index_start: index, leaf_index_end: index })
  const response = replies(z.object({ merkle_tree_insertions: z.array(insertion) }))
  const queue = new RequestQueue('reading leaves')
  app.get(
    '/merkle_tree_insertions',
    { schema: { summary: "An origin's leaves, by index", tags, querystring, response } },
    (request) =>
      queue.inTurn(async () => {
        const { query } = request
        const indexes = range('leaf_index', query.leaf_index_start, query.leaf_index_end)
        const { tree } = store.index(relayedChain(network, query.domain_id).config.domainId)
        const hashes = await tree.read(indexes.map((index) => ({ height: 0, index })))
        const leaves = indexes.flatMap((leaf_index, at) => {
          const message_id = hashes[at]
          return message_id ? [{ leaf_index, message_id }] : []
        })
        const insertions: z.infer<typeof insertion>[] = []
        for (const batch of chunk(leaves, BATCH)) {
          const records = await store.messages.getMany([
            ...new Set(batch.map(({ message_id }) => message_id)),
          ])
          for (const leaf of batch) {
            const record = records.find(({ message }) => message.id === leaf.message_id)
            const fact = record?.facts[LEAF_FACT + leaf.leaf_index] as LeafFact | undefined
            insertions.push({ insertion_block_number: fact?.block ?? null, ...leaf })
          }
        }
        return { merkle_tree_insertions: insertions }
      }, request),
  )
}

function proofsRoute(app: App, { store, network }: Parts): void {
  const proof = z.object({ leaf: z.string(), index: z.int(), path: z.array(z.string()) })
  const querystring = z.strictObject({ domain_id: index, leaf_index: index, root_index: index })
  const response = replies(z.object({ proof, root: z.string() }))
  app.get(
    '/merkle_proofs',
    { schema: { summary: 'Prove a leaf against the root at an index', tags, querystring, response } },
    async ({ query: { domain_id, leaf_index, root_index } }) => {
      if (leaf_index > root_index) throw new HttpError(400, 'leaf_index must not be above root_index.')
      const { name, domainId } = relayedChain(network, domain_id).config
      const { tree } = store.index(domainId)
      const size = await tree.size()
      if (root_index >= size)
        throw new HttpError(404, `root_index is past the ${size} leaves known of ${name}.`)
      const found = await proveLeaf(tree, leaf_index, root_index)
      if (!found) throw new HttpError(404, `The leaves that this proof needs are not indexed on ${name}.`)
      const { leaf, siblings, root } = found
      return { proof: { leaf, index: leaf_index, path: siblings }, root: withoutPrefix(root) }
    },
  )
}

export function recordRoutes(app: App, parts: Parts): void {
  messagesRoute(app, parts)
  insertionsRoute(app, parts)
  proofsRoute(app, parts)
}
