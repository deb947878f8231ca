import { ReadCache } from '@ferry/io/read-cache'
import type { WarpRoute } from '../../../config/types.ts'
import type { MessageRecord } from '../../../core/record.ts'
import { systemClock } from '../../../support/clock.ts'
import type { Hooks, RouterReader } from './router-reader.ts'

/** A hook that its router has given up is trusted for this long. */
const HOOKS_MS = 600_000

/** Tells the messages that the hooks of listed routes send beside their transfers. No route's file names those hooks. */
export class Companions {
  readonly #routes: readonly WarpRoute[]
  readonly #routers: (domain: number) => RouterReader
  readonly #hooks = new ReadCache<Hooks & { readAt: number }>({ max: 10_000, ttl: HOOKS_MS })

  constructor(routes: readonly WarpRoute[], routers: (domain: number) => RouterReader) {
    this.#routes = routes
    this.#routers = routers
  }

  /** A refusal lasts, so it rests on a reading that is newer than the message. Messages share their readings. */
  async includes({ message, seenAt }: Pick<MessageRecord, 'message' | 'seenAt'>): Promise<boolean> {
    const { originDomain, destinationDomain, sender, recipient } = message
    const senders = this.#routes
      .flatMap(({ matchingList }) => matchingList)
      .filter((rule) => rule.originDomain?.includes(originDomain))
      .filter((rule) => rule.destinationDomain?.includes(destinationDomain))
      .flatMap(({ senderAddress = [] }) => senderAddress)
    const sends = ({ companions }: Hooks): boolean =>
      companions.some((one) => one.sender === sender && one.recipient === recipient)
    const answers = [...new Set(senders)].map(async (router) => {
      const read = (afresh: boolean): Promise<Hooks & { readAt: number }> =>
        this.#hooks.get(
          `${originDomain} ${router} ${destinationDomain}`,
          async () => ({
            readAt: systemClock.now(),
            ...(await this.#routers(originDomain).hooks(router, destinationDomain)),
          }),
          afresh,
        )
      const known = await read(false)
      return sends(known) || (known.readAt < seenAt && sends(await read(true)))
    })
    return (await Promise.all(answers)).includes(true)
  }
}
