import { enter, type Place, refuse } from '../reading/place.ts'
import type { OnChains } from '../types.ts'
import type { ChainEntry } from './chain-kind.ts'

/** The key by which each protocol numbers its chains. */
const NUMBERED_BY = { cctp: 'domain', layerZero: 'eid', ormp: 'chainId' } as const
type ProtocolKey = keyof typeof NUMBERED_BY
export const PROTOCOL_KEYS = Object.keys(NUMBERED_BY) as ProtocolKey[]

/** Joins a protocol's top-level settings to its chains' own. `undefined` when it is off. */
export function onChains<Key extends ProtocolKey, Settings extends object>(
  root: Place,
  key: Key,
  settings: Settings | undefined,
  entries: readonly ChainEntry[],
): (Settings & OnChains<NonNullable<ChainEntry[Key]>>) | undefined {
  const place = enter(root, key)
  const members = entries.flatMap(({ name, domainId, [key]: own }) =>
    own ? [{ ...own, name, domainId }] : [],
  )
  const placeOf = (name: string): Place => enter(enter(enter(root, 'chains'), name), key)
  if (!settings) {
    const unused = members[0] && placeOf(members[0].name)
    if (unused) root.report.notice(unused.path, unused.source, `is not used until ${key}.allowList is set.`)
    return undefined
  }
  if (members.length < 2)
    refuse(place, `needs two relayed chains or more. Set chains.NAME.${key} on each, or remove ${key}.`)
  const field = NUMBERED_BY[key]
  const owners = new Map<unknown, string>()
  for (const member of members) {
    const number = Reflect.get(member, field)
    const twin = owners.get(number)
    if (twin) refuse(enter(placeOf(member.name), field), `is also that of ${twin}. Give each chain its own.`)
    owners.set(number, member.name)
  }
  return { ...settings, chains: members.sort((a, b) => a.domainId - b.domainId) }
}
