import type { LeaseRole } from '../core/stores.ts'
import { domainOfLease, leaseName } from '../store/leases.ts'
import type { Candidate, Owners } from '../store/replicas/assignments.ts'

/** No lease moves for evenness until the newest replica is this old, so that a rolling restart can finish first. */
export const SETTLE_MS = 30_000

/** Leases that stay on one replica, and the replicas that may hold them. */
interface Group {
  leases: string[]
  eligible: string[]
  owner?: string
}

/** Those that offer to hold it and have not failed at it, or else those whose failure is the oldest. */
function eligibleFor(lease: string, candidates: readonly Candidate[]): string[] {
  const oldest = Math.min(...candidates.map(({ offers }) => offers[lease] ?? Number.POSITIVE_INFINITY))
  return candidates.filter(({ offers }) => offers[lease] === oldest).map(({ id }) => id)
}

/** A chain's indexer and submitter share their reads of the head, so they are one group if a replica can be both. */
function groupsOf(domain: number, candidates: readonly Candidate[]): Group[] {
  const alone = (role: LeaseRole): Group => {
    const lease = leaseName(role, domain)
    return { leases: [lease], eligible: eligibleFor(lease, candidates) }
  }
  // The submitter is first, so that it is the indexer that moves to bring the two together.
  const [submitter, indexer] = [alone('submitter'), alone('indexer')]
  const both = submitter.eligible.filter((id) => indexer.eligible.includes(id))
  if (both.length > 0) return [{ leases: [...submitter.leases, ...indexer.leases], eligible: both }]
  return [submitter, indexer].filter(({ eligible }) => eligible.length > 0)
}

/** How many leases each replica has. */
class Loads {
  readonly #counts = new Map<string, number>()

  of(id: string): number {
    return this.#counts.get(id) ?? 0
  }

  lightest(ids: readonly string[]): string {
    return ids.reduce((best, id) => (this.of(id) < this.of(best) ? id : best))
  }

  give(group: Group, id: string): void {
    const { owner, leases } = group
    if (owner) this.#counts.set(owner, this.of(owner) - leases.length)
    this.#counts.set(id, this.of(id) + leases.length)
    group.owner = id
  }
}

/** The move across the widest difference in load, if any move would narrow one. */
function nextMove(groups: readonly Group[], loads: Loads): { group: Group; to: string } | undefined {
  let best: { group: Group; to: string; difference: number } | undefined
  for (const group of groups) {
    const to = loads.lightest(group.eligible)
    const difference = loads.of(group.owner ?? to) - loads.of(to)
    if (difference > Math.max(group.leases.length, best?.difference ?? 0)) best = { group, to, difference }
  }
  return best
}

/**
 * Which replica should hold each lease. A lease stays where it is if it can, and otherwise goes to the replica with
 * the fewest. Every replica gets the same answer, and the answer given back as `previous` changes nothing.
 */
export function assign(previous: Owners, live: readonly Candidate[]): Owners {
  const candidates = live.toSorted((a, b) => (a.id < b.id ? -1 : 1))
  const offered = candidates.flatMap(({ offers }) => Object.keys(offers))
  const domains = [...new Set(offered.map(domainOfLease))].sort((a, b) => a - b)
  const groups = domains.flatMap((domain) => groupsOf(domain, candidates))

  const loads = new Loads()
  for (const group of groups) {
    const kept = group.leases.map((lease) => previous[lease]).find((id) => id && group.eligible.includes(id))
    if (kept) loads.give(group, kept)
  }
  const vacant = groups.filter(({ owner }) => !owner).sort((a, b) => a.eligible.length - b.eligible.length)
  for (const group of vacant) loads.give(group, loads.lightest(group.eligible))
  if (candidates.every(({ ageMs }) => ageMs >= SETTLE_MS))
    for (let move = nextMove(groups, loads); move; move = nextMove(groups, loads))
      loads.give(move.group, move.to)

  return Object.fromEntries(
    groups.flatMap(({ leases, owner }) => (owner ? leases.map((lease) => [lease, owner]) : [])),
  )
}
