import type { Hex } from '@ferry/codec'
import type { IsmNode } from '@ferry/ism'
import { LRUCache } from 'lru-cache'
import type { Events } from '../../../core/events.ts'
import type { MessageRecord } from '../../../core/record.ts'
import type { ValidatorSet } from '../../../core/validator-set.ts'
import { bigSum } from '../../../support/numbers.ts'
import { nodesOf } from '../ism-builds.ts'

/** Each member costs requests when the sets are checked, so a stranger's set must be small. */
export const MAX_MEMBERS = { default: 256, app: 256, other: 32 }
/** A set in constant use is written this often. */
const REWRITE_MS = 60_000
const REMEMBERED_WRITES = 1_024
const MAX_ISM_NAME = 200

type Multisig = Pick<ValidatorSet, 'ism' | 'threshold' | 'members'>

const isAddress = (value: unknown): value is Hex =>
  typeof value === 'string' && /^0x[0-9a-f]{40}$/i.test(value)
const isWeight = (value: unknown): value is string => typeof value === 'string' && /^\d{1,30}$/.test(value)

/** A plug-in writes its own part of the tree, which may hold any JSON. */
function multisigOf({ address: ism, threshold, validators }: IsmNode): Multisig | undefined {
  if (typeof ism !== 'string' || ism.length > MAX_ISM_NAME || !isWeight(threshold)) return undefined
  if (!Array.isArray(validators) || validators.length === 0) return undefined
  const members = validators.flatMap((validator: { address?: unknown; weight?: unknown } | null) => {
    const { address, weight = '1' } = validator ?? {}
    return isAddress(address) && isWeight(weight) ? { address: address.toLowerCase() as Hex, weight } : []
  })
  return members.length === validators.length ? { ism, threshold, members } : undefined
}

export function setsIn(
  { message, app }: Pick<MessageRecord, 'message' | 'app'>,
  tree: IsmNode,
  isDefault: boolean,
): ValidatorSet[] {
  const scope = isDefault ? 'default' : app === 'Unknown' ? 'other' : 'app'
  const route = { origin: message.originDomain, destination: message.destinationDomain }
  return nodesOf(tree).flatMap((node) => {
    const multisig = multisigOf(node)
    if (!multisig || multisig.members.length > MAX_MEMBERS[scope]) return []
    const { ism, threshold, members } = multisig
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
