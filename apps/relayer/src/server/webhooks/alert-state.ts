// When a condition counts as started and ended, and what each receiver has yet to be told. No I/O.
import { randomUUID } from 'node:crypto'
import { ALERTS, type AlertType } from '../../config/alerts.ts'

/** A condition must be gone for this long to have ended, so one that comes and goes is reported once. */
const CLEAR_MS = 60_000
/** What was last seen this long ago, as before a restart, is not taken to have lasted meanwhile. */
const UNWATCHED_MS = 150_000
/** Past this, a queue loses conditions that have both started and ended. The config bounds the others. */
export const MAX_QUEUE = 100
/** A receiver that this config lacks may be in another replica's, during a rollout. */
const KEEP_RECEIVER_MS = 86_400_000

/** What a receiver is told. The firing and the resolved notice of one incident share `incident`. */
export interface Notice {
  incident: string
  type: AlertType | 'FerryTest'
  status: 'firing' | 'resolved'
  chain: string | null
  summary: string
  remedy: string
  at: number
}

export const idOf = ({ incident, status }: Notice): string => `${incident}-${status}`

/** A condition that holds now. */
export interface Finding {
  summary: string
  remedy: string
  /** In the place of its alert's own. */
  holdMs?: number
  /** Facts that must change before it can end, as a restart forgets what it was judged from. */
  evidence?: string[]
}

/** `ended` says that it does not hold, in words. `undefined` is a condition that cannot be judged now. */
export type Verdict = Finding | { ended: string } | undefined

export interface Judgement {
  type: AlertType
  chain: string | null
  verdict: Verdict
}

/** One spell of a condition on a chain. */
export interface Incident extends Finding {
  id: string
  type: AlertType
  chain: string | null
  since: number
  seenAt: number
  /** Unset until it has lasted long enough. */
  firedAt?: number
  /** The first and the last of the looks in a row that found it gone. */
  gone?: { since: number; seenAt: number }
  /** The receivers that were given its firing notice. One that refused it gets no resolved notice either. */
  told: Record<string, 'queued' | 'refused'>
}

interface Outbox {
  queue: Notice[]
  /** When a config last had its receiver. */
  listedAt: number
  /** From the receiver's `Retry-After`. */
  notBefore?: number
}

interface Stored {
  incidents: Incident[]
  outboxes: Record<string, Outbox>
}

export interface Subscriber {
  id: string
  /** `undefined` is all. */
  events: readonly AlertType[] | undefined
}

function noticeOf(
  { id, type, chain }: Incident,
  rest: Pick<Notice, 'status' | 'summary' | 'remedy' | 'at'>,
): Notice {
  return { incident: id, type, chain, ...rest }
}

/** The head may be on its way, so its incident stays. Returns how many notices were dropped. */
function trim(outbox: Outbox): number {
  const before = outbox.queue.length
  while (outbox.queue.length > MAX_QUEUE) {
    const { queue } = outbox
    const resolved = new Set(queue.flatMap(({ status, incident }) => (status === 'resolved' ? incident : [])))
    const oldest = queue
      .slice(1)
      .find(({ status, incident }) => status === 'firing' && resolved.has(incident))
    if (!oldest) break
    outbox.queue = queue.filter(({ incident }) => incident !== oldest.incident)
  }
  return before - outbox.queue.length
}

export class AlertState {
  readonly #stored: Stored

  constructor(json?: string) {
    this.#stored = json === undefined ? { incidents: [], outboxes: {} } : JSON.parse(json)
  }

  get incidents(): readonly Incident[] {
    return this.#stored.incidents
  }

  toJSON(): Stored {
    return this.#stored
  }

  /** Takes one look at the conditions. No hold is longer than `maxHoldMs`. */
  observe(judgements: readonly Judgement[], now: number, maxHoldMs: number): void {
    const stored = this.#stored
    stored.incidents = stored.incidents.filter(
      ({ firedAt, seenAt }) => firedAt !== undefined || now - seenAt <= UNWATCHED_MS,
    )
    const open = new Map(stored.incidents.map((incident) => [`${incident.type} ${incident.chain}`, incident]))
    for (const { type, chain, verdict } of judgements) {
      const incident = open.get(`${type} ${chain}`)
      if (verdict && 'summary' in verdict) {
        const found = incident ?? {
          ...verdict,
          id: randomUUID(),
          type,
          chain,
          since: now,
          seenAt: now,
          told: {},
        }
        if (!incident) stored.incidents.push(found)
        this.#holds(found, verdict, now, maxHoldMs)
      } else if (incident && verdict) this.#isGone(incident, verdict.ended, now, maxHoldMs)
      else if (incident) incident.gone = undefined
    }
  }

  /** Queues what these receivers have not heard of, new ones too. Returns how many notices each has lost to the bound. */
  notify(subscribers: readonly Subscriber[], now: number): number[] {
    const { incidents, outboxes } = this.#stored
    const dropped = subscribers.map(({ id, events }) => {
      const outbox = outboxes[id] ?? { queue: [], listedAt: now }
      outboxes[id] = outbox
      // Seldom, so that a quiet relayer has nothing to write.
      if (now - outbox.listedAt > KEEP_RECEIVER_MS / 24) outbox.listedAt = now
      for (const incident of incidents) {
        const { type, firedAt, gone, told, summary, remedy } = incident
        if (firedAt === undefined || gone || told[id] || (events && !events.includes(type))) continue
        told[id] = 'queued'
        outbox.queue.push(noticeOf(incident, { status: 'firing', summary, remedy, at: firedAt }))
      }
      return trim(outbox)
    })
    for (const [id, { listedAt }] of Object.entries(outboxes)) {
      if (now - listedAt <= KEEP_RECEIVER_MS) continue
      delete outboxes[id]
      for (const { told } of incidents) delete told[id]
    }
    return dropped
  }

  /** The one notice that may be sent to a receiver, and not before when. So none overtakes another. */
  next(receiver: string): { notice: Notice | undefined; notBefore: number } {
    const { queue = [], notBefore = 0 } = this.#stored.outboxes[receiver] ?? {}
    return { notice: queue[0], notBefore }
  }

  postpone(receiver: string, until: number): void {
    const outbox = this.#stored.outboxes[receiver]
    if (outbox) outbox.notBefore = until
  }

  accepted(receiver: string, notice: Notice): void {
    this.#remove(receiver, (queued) => idOf(queued) === idOf(notice))
  }

  /** Gives a notice up, with any that would resolve it. Returns how many that was. */
  refused(receiver: string, notice: Notice): number {
    const incident = this.#stored.incidents.find(({ id }) => id === notice.incident)
    if (incident) incident.told[receiver] = 'refused'
    return this.#remove(receiver, (queued) => queued.incident === notice.incident)
  }

  #remove(receiver: string, matches: (notice: Notice) => boolean): number {
    const outbox = this.#stored.outboxes[receiver]
    if (!outbox) return 0
    const before = outbox.queue.length
    outbox.queue = outbox.queue.filter((notice) => !matches(notice))
    return before - outbox.queue.length
  }

  #holds(incident: Incident, finding: Finding, now: number, maxHoldMs: number): void {
    const { summary, remedy, evidence, holdMs = ALERTS[incident.type].holdMs } = finding
    Object.assign(incident, { summary, remedy, evidence, seenAt: now, gone: undefined })
    if (now - incident.since >= Math.min(holdMs, maxHoldMs)) incident.firedAt ??= now
  }

  #isGone(incident: Incident, summary: string, now: number, maxHoldMs: number): void {
    const stored = this.#stored
    const { gone, firedAt, told } = incident
    const since = gone && now - gone.seenAt <= UNWATCHED_MS ? gone.since : now
    incident.gone = { since, seenAt: now }
    const { gapMs = 0 } = ALERTS[incident.type]
    const clearMs = firedAt === undefined ? gapMs : Math.max(gapMs, CLEAR_MS)
    if (now - since < Math.min(clearMs, maxHoldMs)) return
    stored.incidents = stored.incidents.filter((other) => other !== incident)
    const notice = noticeOf(incident, { status: 'resolved', summary, remedy: '', at: now })
    for (const [receiver, state] of Object.entries(told))
      if (state === 'queued') stored.outboxes[receiver]?.queue.push(notice)
  }
}
