import type { Hex } from '@ferry/codec'
import type { IsmNode } from '@ferry/ism'
import { LRUCache } from 'lru-cache'
import * as z from 'zod'
import type { Events } from '../../../core/events.ts'
import type { MessageRecord } from '../../../core/record.ts'
import type { ValidatorSet } from '../../../core/validator-set.ts'
import { bigSum } from '../../../support/numbers.ts'

/** Each member costs requests when the sets are checked, so a stranger's set must be small. */
export const MAX_MEMBERS = { default: 256, app: 256, other: 32 }
/** A set in constant use is written this often. */
const REWRITE_MS = 60_000
const REMEMBERED_WRITES = 1_024

const address = z
  .string()
  .regex(/^0x[0-9a-f]{40}$/i)
  .transform((text) => text.toLowerCase() as Hex)
const weight = z.string().regex(/^\d{1,30}$/)

/** A plug-in writes its own part of the tree, which may hold any JSON. */
const Multisig = z.object({
  address: z.string().max(200),
  threshold: weight,
  validators: z.array(z.object({ address, weight: weight.default('1') })).min(1),
})

const parsed = new LRUCache<string, { multisig?: z.infer<typeof Multisig> }>({ max: 32 })

/** Message after message has the same set, and parsing it each time would slow a burst. */
function multisigOf({ address, threshold, validators }: IsmNode): z.infer<typeof Multisig> | undefined {
  const fields = { address, threshold, validators }
  const key = JSON.stringify(fields)
  const entry = parsed.get(key) ?? { multisig: Multisig.safeParse(fields).data }
  parsed.set(key, entry)
  return entry.multisig
}

const nodesOf = (node: IsmNode | undefined): IsmNode[] =>
  node ? [node, ...(Array.isArray(node.children) ? node.children.flatMap(nodesOf) : [])] : []

export function setsIn(
  { message, app }: Pick<MessageRecord, 'message' | 'app'>,
  tree: IsmNode,
  isDefault: boolean,
): ValidatorSet[] {
  const scope = isDefault ? 'default' : app === 'Unknown' ? 'other' : 'app'
  const route = { origin: message.originDomain, destination: message.destinationDomain }
  return nodesOf(tree).flatMap((node) => {
    const multisig = node.validators && multisigOf(node)
    if (!multisig || multisig.validators.length > MAX_MEMBERS[scope]) return []
    const { address: ism, threshold, validators: members } = multisig
    // Until a message has its leaf, a weighted set is reported without its weights.
    if (bigSum(members.map((member) => BigInt(member.weight))) < BigInt(threshold)) return []
    return { ...route, ism, scope, ...(scope === 'app' && { app }), threshold, members }
  })
}

/** Stores the sets that preparations come across. It asks no chain and no validator. */
export function recordValidatorSets(events: Events, store: { note(set: ValidatorSet): Promise<void> }): void {
  const written = new LRUCache<string, true>({ max: REMEMBERED_WRITES, ttl: REWRITE_MS })
  events.on('ismBuilt', (record, tree, isDefault) => {
    for (const set of setsIn(record, tree, isDefault)) {
      const key = JSON.stringify(set)
      if (written.has(key)) continue
      written.set(key, true)
      // While Redis is away the set is left for the next message that uses it.
      store.note(set).catch(() => written.delete(key))
    }
  })
}
