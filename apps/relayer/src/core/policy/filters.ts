import { BodyTooLongError, MAX_MATCH_STEPS } from '../../config/body-regex.ts'
import { type MatchSubject, matchesAny } from '../../config/matching-list.ts'
import type { Config, WarpRoute } from '../../config/types.ts'
import type { Controls } from '../controls.ts'
import { bodyOf, type Envelope, type Obstacle, type Signal, UNRELAYED } from '../record.ts'
import { RULES_SIGNAL } from '../signal-keys.ts'

export type Filters = Pick<Config, 'warpRoutes' | 'whitelist' | 'blacklist' | 'addressBlacklist'>

/** Why the operator's rules keep a message from being relayed. */
export interface Exclusion extends Obstacle {
  /** A pause holds a message; a filter skips it. */
  state: 'skipped' | 'waiting'
}

export function subjectOf(message: Envelope): MatchSubject {
  const { id, originDomain, destinationDomain, sender, recipient } = message
  return {
    id,
    originDomain,
    destinationDomain,
    sender,
    recipient,
    // Read only by a rule that needs it, since it may not be stored.
    get body(): string {
      return bodyOf(message)
    },
  }
}

/** Wakes a message when the rules are no longer those of `controls`. */
export const rulesChange = ({ version }: Controls): Signal => ({ key: RULES_SIGNAL, level: version + 1 })

export function appContext(message: Envelope, contexts: Config['metricAppContexts']): string {
  const context = unlessTooLong(
    () => contexts.find(({ matchingList }) => matchesAny(matchingList, subjectOf(message))),
    undefined,
  )
  return context?.name ?? 'Unknown'
}

export const BODY_TOO_LONG: Obstacle = {
  reason: 'body-too-long',
  detail: `A bodyRegex would take more than ${MAX_MATCH_STEPS} steps on its body.`,
  remedy: 'Simplify that pattern, or narrow its rule with other fields.',
}

/** Gives `fallback` when a `bodyRegex` would take too long to tell. */
export function unlessTooLong<T>(match: () => T, fallback: T): T {
  try {
    return match()
  } catch (error) {
    if (error instanceof BodyTooLongError) return fallback
    throw error
  }
}

export const NOT_IN_ROUTES: Obstacle = {
  reason: 'not-whitelisted',
  detail: 'It is not between two routers of a route in warpRoutes.',
  remedy: 'Add its route to warpRoutes.',
}

/** TimelockRouter.sol sends a transfer's id, and perhaps its amount. A transfer itself starts with an address. */
const COMPANION_BODY = /^0x(?!0{24})(.{64}){1,2}$/

/** Only its origin can tell whether a `possible-companion` is one, so its preparation asks. */
export function placeInRoutes(
  message: Envelope,
  routes: readonly WarpRoute[],
): 'transfer' | 'possible-companion' | undefined {
  const subject = subjectOf(message)
  if (routes.some(({ matchingList }) => matchesAny(matchingList, subject))) return 'transfer'
  const ends = [message.originDomain, message.destinationDomain]
  const mayHaveHooks = routes.some(({ companionDomains }) =>
    ends.every((end) => companionDomains?.includes(end)),
  )
  // A body that short is always stored.
  return mayHaveHooks && !message.omitted && COMPANION_BODY.test(subject.body)
    ? 'possible-companion'
    : undefined
}

function containsBytes(hex: string, digits: string): boolean {
  for (let at = hex.indexOf(digits, 2); at >= 0; at = hex.indexOf(digits, at + 1))
    if (at % 2 === 0) return true
  return false
}

const skip = (reason: string, detail: string, remedy: string): Exclusion => ({
  state: 'skipped',
  reason,
  detail,
  remedy,
})

/** What the operator's filters and run-time controls say against a message. */
export function exclusionOf(message: Envelope, filters: Filters, controls: Controls): Exclusion | undefined {
  return unlessTooLong(() => firstExclusion(message, filters, controls), {
    state: 'waiting',
    ...BODY_TOO_LONG,
  })
}

function firstExclusion(message: Envelope, filters: Filters, controls: Controls): Exclusion | undefined {
  const subject = subjectOf(message)
  // The other protocols have allow lists of their own.
  const routes = message.protocol === 'hyperlane' ? filters.warpRoutes : undefined
  if (routes && !placeInRoutes(message, routes)) return { state: 'skipped', ...NOT_IN_ROUTES }
  if (filters.whitelist.length > 0 && !matchesAny(filters.whitelist, subject))
    return skip(
      'not-whitelisted',
      'It matches no rule of the whitelist.',
      'Add a whitelist rule that matches it.',
    )
  if (matchesAny(filters.blacklist, subject))
    return skip('blacklisted', 'It matches a rule of the blacklist.', 'Remove that rule from the blacklist.')
  const address = filters.addressBlacklist.find((digits) =>
    [subject.sender, subject.recipient, subject.body].some((part) => containsBytes(part, digits)),
  )
  if (address)
    return skip(
      'address-blacklisted',
      `It contains 0x${address}.`,
      'Remove that address from addressBlacklist.',
    )
  const rule = controls.deny.find(({ matchingList }) => matchesAny(matchingList, subject))
  if (rule) return skip('denied', `It matches deny rule ${rule.id}.`, `Run ferry deny remove ${rule.id}.`)
  const side = controls.paused.includes(message.destinationDomain)
    ? 'destination'
    : controls.paused.includes(message.originDomain) && 'origin'
  if (!side) return undefined
  return {
    state: 'waiting',
    reason: 'chain-paused',
    detail: `An operator paused its ${side} chain.`,
    remedy: `Resume that chain: ferry resume ${side === 'origin' ? message.originDomain : message.destinationDomain}.`,
  }
}

export function unrelayedDestination(domain: number): Obstacle {
  const reason = 'destination-not-relayed'
  // Another protocol's own number for a chain may match no domain at all.
  if (domain === UNRELAYED)
    return {
      reason,
      detail: 'Its destination is not among the chains that are configured for its protocol.',
      remedy: "Add that chain to relayChains, with that protocol's settings.",
    }
  return {
    reason,
    detail: `Its destination, domain ${domain}, is not in relayChains.`,
    remedy: 'Add that chain to relayChains.',
  }
}
