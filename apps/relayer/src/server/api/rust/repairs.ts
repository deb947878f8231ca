// The Rust relayer stores what these routes are given. Ferry reads the chain again instead.
import * as z from 'zod'
import { union } from '../../../core/indexing/spans.ts'
import type { EngineParts } from '../../../engine/engine-parts.ts'
import { groupBy } from '../../../support/collections.ts'
import type { App } from '../app.ts'
import { blockNumber, hash32, relayedChain, uint32 } from '../fields.ts'
import { LIMITS } from '../limits.ts'
import { replies } from '../openapi.ts'
import { RustMessage, tags } from './shapes.ts'

type Parts = Pick<EngineParts, 'store' | 'network'>

/** An item is skipped when the indexer would not read its block: the chain or the block is not indexed. */
async function rescan<Item>(
  items: readonly Item[],
  placeOf: (item: Item) => { domain: number; block: number },
  { store, network }: Parts,
): Promise<{ count: number; skipped: Item[] }> {
  const taken = new Set<Item>()
  for (const [domain, group] of groupBy(items, (item) => placeOf(item).domain)) {
    const cursor = network.find(domain) && (await store.index(domain).cursor())
    const reachable = cursor ? group.filter((item) => placeOf(item).block >= cursor.from) : []
    const spans = union(reachable.map(placeOf).map(({ block }) => ({ from: block, to: block })))
    await Promise.all(spans.map((span) => store.index(domain).requestRescan(span)))
    for (const item of reachable) taken.add(item)
  }
  return { count: taken.size, skipped: items.filter((item) => !taken.has(item)) }
}

export function repairRoutes(app: App, parts: Parts): void {
  const { store, network } = parts
  const response = replies(z.object({ count: z.int(), skipped: z.array(z.unknown()) }))

  const message = z.strictObject({
    message: RustMessage,
    message_id: hash32.nullish(),
    dispatched_block_number: blockNumber,
  })
  app.post(
    '/messages',
    {
      schema: {
        summary: "Read these messages' blocks again",
        tags,
        body: z.strictObject({ messages: z.array(message).max(LIMITS.items) }),
        response,
      },
    },
    ({ body }) =>
      rescan(
        body.messages,
        (item) => ({ domain: item.message.origin, block: item.dispatched_block_number }),
        parts,
      ),
  )

  const insertion = z.strictObject({
    chain: uint32,
    insertion_block_number: blockNumber,
    leaf_index: uint32,
    message_id: hash32,
  })
  app.post(
    '/merkle_tree_insertions',
    {
      schema: {
        summary: "Read these leaves' blocks again",
        tags,
        body: z.strictObject({ merkle_tree_insertions: z.array(insertion).max(LIMITS.items) }),
        response,
      },
    },
    ({ body }) =>
      rescan(
        body.merkle_tree_insertions,
        (item) => ({ domain: item.chain, block: item.insertion_block_number }),
        parts,
      ),
  )

  app.post(
    '/evm/overwrite_upper_nonce',
    {
      schema: {
        summary: "Read a destination's nonces from the chain again",
        tags,
        body: z.strictObject({
          domain_id: uint32,
          new_upper_nonce: z.int().min(0).nullish().describe('Accepted, and not used.'),
        }),
        response: replies(z.null()),
      },
    },
    async ({ body }) => {
      await store.lanes(relayedChain(network, body.domain_id).config.domainId).requestResync()
      return null
    },
  )
}
