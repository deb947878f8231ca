import { randomUUID } from 'node:crypto'
import type { ChainConfig, Role } from '../../config/types.ts'
import type { ChainView } from '../../core/health.ts'
import { type Admission, admitsMore } from '../../core/policy/admission.ts'
import { systemClock } from '../../support/clock.ts'
import { type Database, luaScript } from '../database.ts'

/** Raise it, with a migration, whenever stored data changes shape. */
export const FORMAT_VERSION = '2'
const MIGRATED_VERSION = '1'
const REPLICA_TTL_MS = 10_000
const SEPARATE = 'Give each deployment its own redisPrefix or its own Redis.'

/** The change to the first setup that was noted. What an earlier release ran with is not known. */
export const FIRST_SETUP = 'first'

const STAMP = luaScript('deployment/stamp')

export interface Replica {
  id: string
  roles: Role[]
  chains: string[]
  /** A fingerprint of the settings on which replicas must agree. */
  settings: string
  /** A fingerprint of all that may be why a message waits. Unset in an earlier release. */
  setup?: string
  /** By chain, the addresses that it signs with. Empty until the chain has joined, and in roles with no key. */
  signers: Record<string, string[]>
  views?: ChainView[]
  /** Unset in a replica of format 1. */
  format?: string
  /** Unset in a release that keeps no index of accounts. */
  indexesAccounts?: true
  seenAt: number
}

export interface ChainIdentity {
  name: string
  /** A number wherever the id fits one, as older releases compare it so. */
  chainId: number | string | undefined
  mailbox: string
}

type IdentifiedChain = Pick<ChainConfig, 'name' | 'domainId' | 'chainId' | 'mailbox'>

const storedChainId = (id: string | undefined): ChainIdentity['chainId'] =>
  /^\d+$/.test(id ?? '') && Number.isSafeInteger(Number(id)) ? Number(id) : id

/** Why these chains cannot be the deployment that stored `meta`. */
export function conflicts(meta: Record<string, string>, chains: readonly IdentifiedChain[]): string[] {
  if (meta.format !== undefined && meta.format !== FORMAT_VERSION && meta.format !== MIGRATED_VERSION) {
    const found = JSON.stringify(meta.format.slice(0, 20))
    return [
      `Redis holds Ferry data of format version ${found}, and this release reads version ${FORMAT_VERSION}. ` +
        'Run the release that wrote it, or set another redisPrefix to index from the chains again. Nothing was changed.',
    ]
  }
  const stored = new Map(
    Object.entries(meta)
      .filter(([field]) => field.startsWith('chain:'))
      .map(([field, json]) => [Number(field.slice('chain:'.length)), JSON.parse(json) as ChainIdentity]),
  )
  if (stored.size > 0 && !chains.some(({ domainId }) => stored.has(domainId))) {
    const names = [...stored.values()].map(({ name }) => name).join(', ')
    return [`Redis holds another deployment's data, for the chains ${names}. ${SEPARATE}`]
  }
  return chains.flatMap(({ name, domainId, chainId, mailbox }) => {
    const known = stored.get(domainId)
    const sameId =
      known?.chainId === undefined || chainId === undefined || `${known.chainId}` === `${chainId}`
    if (!known || (known.mailbox === mailbox && sameId)) return []
    const theirs = `mailbox ${known.mailbox} on chain id ${known.chainId ?? 'unknown'}`
    return [
      `Redis holds another deployment's data for ${name}: its domain ${domainId} is ${theirs}. ${SEPARATE}`,
    ]
  })
}

/** How another replica differs in what all must share; `undefined` when it does not. */
export function disagreement(
  self: Omit<Replica, 'seenAt'>,
  other: Omit<Replica, 'seenAt'>,
): string | undefined {
  if (self.settings !== other.settings)
    return `other chains, filters or gas rules (it relays ${other.chains.join(', ')})`
  const chain = self.chains.find((name) => {
    const [ours = [], theirs = []] = [self.signers[name], other.signers[name]]
    return ours.length > 0 && theirs.length > 0 && `${ours.toSorted()}` !== `${theirs.toSorted()}`
  })
  return chain && `other signers on ${chain} (${other.signers[chain]?.join(', ')})`
}

/** Whose data this is, and which replicas work on it. */
export class Deployment {
  readonly #db: Database

  constructor(db: Database) {
    this.#db = db
  }

  /** Stamps the data as this deployment's, unless it is not: then it says why. */
  async claim(chains: readonly IdentifiedChain[]): Promise<{ problems: string[]; wasEmpty: boolean }> {
    const key = this.#db.key('meta')
    const meta = await this.#db.redis.hgetall(key)
    const problems = conflicts(meta, chains)
    const fields: [string, string][] = chains.map(({ name, domainId, chainId, mailbox }) => [
      `chain:${domainId}`,
      JSON.stringify({ name, chainId: storedChainId(chainId), mailbox } satisfies ChainIdentity),
    ])
    const missing = fields.filter(([field]) => !(field in meta))
    if (meta.format !== FORMAT_VERSION) missing.push(['format', FORMAT_VERSION])
    if (meta.format === MIGRATED_VERSION) missing.push(['migration', '0'])
    if (problems.length > 0 || missing.length === 0) return { problems, wasEmpty: false }
    const stamped = await this.#db.run(STAMP, { known: Object.keys(meta).length, missing })
    return stamped === 1 ? { problems, wasEmpty: meta.format === undefined } : this.claim(chains)
  }

  /** Says that this replica lives, and returns all that do. */
  async checkIn(replica: Omit<Replica, 'seenAt'>): Promise<Replica[]> {
    await this.#db.redis.hset(
      this.#db.key('replicas'),
      replica.id,
      JSON.stringify({
        ...replica,
        format: FORMAT_VERSION,
        indexesAccounts: true,
        seenAt: systemClock.now(),
      }),
    )
    return this.replicas()
  }

  async checkOut(id: string): Promise<void> {
    await this.#db.redis.hdel(this.#db.key('replicas'), id)
  }

  async replicas(): Promise<Replica[]> {
    const all = (await this.#db.redis.hvals(this.#db.key('replicas'))).map(
      (json): Replica => JSON.parse(json),
    )
    const isLive = ({ seenAt }: Replica): boolean => systemClock.now() - seenAt < REPLICA_TTL_MS
    // A Redis that refuses writes must still say who is alive.
    await Promise.allSettled(all.filter((replica) => !isLive(replica)).map(({ id }) => this.checkOut(id)))
    return all.filter(isLive)
  }

  /** Replicas of format 1. Each stops at its next heartbeat after the data is stamped with a newer one. */
  async olderReplicas(): Promise<Replica[]> {
    return (await this.replicas()).filter(({ format }) => format === undefined)
  }

  /** Notes a change when `setup` is not the stored one. With none stored, `changed` says whether there was one. */
  async noteSetup(setup: string, changed: boolean): Promise<void> {
    const key = this.#db.key('setup')
    const before = await this.#db.redis.hget(key, 'inForce')
    if (before === setup) return
    await this.#db.redis.hset(key, { inForce: setup, change: before || changed ? randomUUID() : FIRST_SETUP })
  }

  /** The latest change of setup, unless this destination's messages have been judged since. */
  async unjudgedChange(destination: number): Promise<string | undefined> {
    const [change, judged] = await this.#db.redis.hmget(
      this.#db.key('setup'),
      'change',
      `judged:${destination}`,
    )
    return change && change !== judged ? change : undefined
  }

  async markJudged(destination: number, change: string): Promise<void> {
    await this.#db.redis.hset(this.#db.key('setup'), `judged:${destination}`, change)
  }

  /** Remembers rules that judge messages beside others, for the next `admit`. */
  async noteAdmission(admission: Admission): Promise<void> {
    await this.#db.redis.sadd(this.#db.key('admissions'), JSON.stringify(admission))
  }

  /**
   * Stores the rules that alone admit messages now. It calls `rescan` first if they admit more than any since the last
   * call, and a skipped message has been pruned. With none stored, `changed` says whether they may differ.
   */
  async admit(admission: Admission, changed: boolean, rescan: () => Promise<unknown>): Promise<void> {
    const { redis } = this.#db
    const [key, notedKey] = [this.#db.key('meta'), this.#db.key('admissions')]
    const [pruned, before] = await redis.hmget(key, 'prunedSkipped', 'admission')
    const noted = await redis.smembers(notedKey)
    const isNarrower = (json: string): boolean => admitsMore(JSON.parse(json), admission)
    if (pruned && ((before ? isNarrower(before) : changed) || noted.some(isNarrower))) {
      await rescan()
      await redis.hdel(key, 'prunedSkipped')
    }
    await redis.hset(key, 'admission', JSON.stringify(admission))
    if (noted.length > 0) await redis.srem(notedKey, noted)
  }

  /** Settings under which Redis may lose what Ferry writes. Empty when the server hides them. */
  async riskySettings(): Promise<string[]> {
    const info = await this.#db.redis.info().catch(() => '')
    const policy = /^maxmemory_policy:(\S+)/m.exec(info)?.[1] ?? 'noeviction'
    return [
      ...(policy === 'noeviction'
        ? []
        : [`Redis may evict Ferry's data: change maxmemory-policy from ${policy} to noeviction.`]),
      ...(/^aof_enabled:0/m.test(info)
        ? ['Redis keeps no append-only file, so its restart means a rescan: set appendonly yes.']
        : []),
    ]
  }
}
