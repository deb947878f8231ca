import { type MatchingList, matchesAny } from '../config/matching-list.ts'
import type { Member } from '../config/types.ts'
import { subjectOf } from '../core/policy/filters.ts'
import type { Envelope, Obstacle } from '../core/record.ts'

/** Why a protocol that pays no deliverer leaves a message alone. `key` is the protocol's key in the config. */
export function outOfScope(
  message: Envelope,
  key: string,
  { allowList, chains }: { allowList: MatchingList; chains: readonly Member<unknown>[] },
): Obstacle | undefined {
  const has = (domain: number): boolean => chains.some(({ domainId }) => domainId === domain)
  if (!has(message.originDomain) || !has(message.destinationDomain))
    return {
      reason: 'not-configured',
      detail: `One of its chains no longer has ${key} settings.`,
      remedy: `Set chains.NAME.${key} on both.`,
    }
  if (matchesAny(allowList, subjectOf(message))) return undefined
  return {
    reason: 'not-allow-listed',
    detail: `It matches no rule of ${key}.allowList.`,
    remedy: `Add its sender or its recipient to ${key}.allowList.`,
  }
}
