import { within } from '@ferry/io/timing'
import { LRUCache } from 'lru-cache'
import pLimit, { type LimitFunction } from 'p-limit'
import { type Flow, partiesOf } from '../../core/fair-queue.ts'
import { COSTLY_MS } from '../../core/protocol.ts'
import type { Wait } from '../../core/record.ts'
import { systemClock } from '../../support/clock.ts'
import { clamp } from '../../support/numbers.ts'
import type { Charge } from './decide.ts'

/** How much work one recipient may have under way. More would make each turn of the event loop long. */
const RECIPIENT = { workMs: 512, least: 2, most: 128 }
/** More than one recipient can fill, so that the sender's other recipients keep some room. */
const SENDER_WINDOW = 160
/** A preparation that takes this long may hang. It may also be costly, so they give up their places one at a time. */
const HANGING_MS = 1_500
/** A cost is believed at once, and fades by this factor with each cheaper preparation. */
const FADING = 0.9
/** So many of a costly recipient's messages wait in their jobs. The rest come back one after another. */
const PUT_OFF = { beyond: 32, soonestMs: 2_000, spacingMs: 200 }
const REMEMBERED = { max: 2_000, ttl: 60_000, updateAgeOnGet: true }

class Window {
  readonly limit: LimitFunction
  #freedAt = Number.NEGATIVE_INFINITY

  constructor(size: number) {
    this.limit = pLimit(size)
  }

  run<T>(start: () => Promise<T>): Promise<T> {
    return new Promise((resolve) => {
      void this.limit(async () => {
        const work = start()
        resolve(work)
        const ended = Promise.allSettled([work])
        if (await within(ended, HANGING_MS)) return
        if (systemClock.uptime() - this.#freedAt < HANGING_MS / 2) await ended
        else this.#freedAt = systemClock.uptime()
      })
    })
  }
}

interface Recipient {
  window: Window
  costMs: number
  queued: number
}

const windowFor = (costMs: number): number =>
  clamp(Math.floor(RECIPIENT.workMs / costMs), RECIPIENT.least, RECIPIENT.most)

const recipientBusy = (queued: number): Wait => ({
  reason: 'recipient-busy',
  detail: "Its recipient's ISM is costly to resolve, so that recipient's messages take turns.",
  remedy: 'It goes on by itself. A smaller ISM tree, with shorter answers, would not wait.',
  retry: PUT_OFF.soonestMs + (queued - PUT_OFF.beyond) * PUT_OFF.spacingMs,
})

/** How many messages of each recipient and each sender are prepared at once, for one destination. */
export class Windows {
  readonly #recipients = new LRUCache<string, Recipient>({
    ...REMEMBERED,
    memoMethod: () => ({ window: new Window(windowFor(COSTLY_MS)), costMs: COSTLY_MS, queued: 0 }),
  })
  readonly #senders = new LRUCache<string, Window>({
    ...REMEMBERED,
    memoMethod: () => new Window(SENDER_WINDOW),
  })

  /** Calls `prepare` once there is room, or `putOff` if a costly recipient has too many messages waiting. */
  run<T>(flow: Flow, prepare: (charge: Charge) => Promise<T>, putOff: (wait: Wait) => T): Promise<T> {
    const [senderKey, recipientKey] = partiesOf(flow)
    const recipient = this.#recipients.memo(recipientKey)
    const charge: Charge = (costMs) => {
      recipient.costMs = Math.max(costMs, recipient.costMs * FADING)
      recipient.window.limit.concurrency = windowFor(recipient.costMs)
    }
    recipient.queued++
    return recipient.window.run(async () => {
      const queued = --recipient.queued
      if (recipient.costMs > COSTLY_MS && queued >= PUT_OFF.beyond) return putOff(recipientBusy(queued))
      return this.#senders.memo(senderKey).run(() => prepare(charge))
    })
  }
}
