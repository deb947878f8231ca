import type { FastifyError, FastifyReply } from 'fastify'
import { LRUCache } from 'lru-cache'
import type { Hex } from 'viem'
import * as z from 'zod'
import type { RelayApiConfig } from '../../../config/types.ts'
import type { ChainDriver } from '../../../core/chain-driver.ts'
import type { Envelope } from '../../../core/record.ts'
import type { EngineParts } from '../../../engine/engine-parts.ts'
import { systemClock } from '../../../support/clock.ts'
import { type App, createApp, noSuchRoute } from '../app.ts'
import { HttpError, notRunning, toHttpError } from '../errors.ts'
import { findChain, transactionId } from '../fields.ts'
import { LIMITS } from '../limits.ts'
import { tags, withoutPrefix } from './shapes.ts'

const REMEMBERED_TRANSACTIONS = 10_000

/** How often one process takes `POST /relay`, from all clients together. */
export class RelayLimits {
  readonly #config: RelayApiConfig
  readonly #recent = new LRUCache<string, true>({ max: REMEMBERED_TRANSACTIONS, ttl: LIMITS.relay.repeatMs })
  #admittedAt: number[] = []

  constructor(config: RelayApiConfig) {
    this.#config = config
  }

  /** Counts a request and returns 0, or returns the seconds until there is room for one. */
  admit(now: number): number {
    const windowStart = now - this.#config.rateLimitWindowSecs * 1_000
    this.#admittedAt = this.#admittedAt.filter((at) => at > windowStart)
    if (this.#admittedAt.length >= this.#config.rateLimitMaxRequests)
      return Math.ceil(((this.#admittedAt[0] as number) - windowStart) / 1_000)
    this.#admittedAt.push(now)
    return 0
  }

  /** False for a repeat. */
  claim(transaction: string): boolean {
    if (this.#recent.has(transaction)) return false
    this.#recent.set(transaction, true)
    return true
  }

  release(transaction: string): void {
    this.#recent.delete(transaction)
  }
}

type Parts = Pick<EngineParts, 'config' | 'log' | 'store' | 'network'>

/**
 * Messages go through the indexer like any other, so `reorgPeriod`, filters and gas rules hold. None is
 * woken: a stranger could use up its retries.
 */
async function ensureIndexed(chain: ChainDriver, hash: Hex, parts: Parts): Promise<Envelope[]> {
  const { store, network } = parts
  const { domainId } = chain.config
  const receipt = chain.ids.isTransaction(hash) && (await network.chain(domainId).history.transaction(hash))
  if (!receipt) throw new HttpError(404, `${chain.name} has no mined transaction with this tx_hash.`)
  const messages = receipt.events.flatMap((event) => (event.kind === 'message' ? [event.message] : []))
  if (messages.length === 0) throw new HttpError(400, 'This transaction sent no message.')
  if (messages.length > LIMITS.relay.messages)
    throw new HttpError(400, `This transaction sent more than ${LIMITS.relay.messages} messages.`)
  const stray = messages.find(({ destinationDomain }) => !network.find(destinationDomain))
  if (stray) throw new HttpError(400, `Its destination, domain ${stray.destinationDomain}, is not relayed.`)

  const index = store.index(domainId)
  const block = receipt.block
  const stored = await store.messages.getMany(messages.map(({ id }) => id))
  if (stored.length === messages.length && !stored.some(({ orphaned }) => orphaned)) return messages
  if (block < ((await index.cursor())?.from ?? 0))
    throw new HttpError(400, `This transaction is older than the index.from of ${chain.name}.`)
  await index.requestRescan({ from: block, to: block })
  return messages
}

function relayRoute(app: App, parts: Parts): void {
  const limits = new RelayLimits(parts.config.relayApi)
  const schema = {
    summary: "Make sure that a transaction's messages are indexed",
    tags,
    body: z.strictObject({ origin_chain: z.string(), tx_hash: transactionId(parts.config.ids) }),
    response: {
      200: z.object({
        messages: z.array(
          z.object({ message_id: z.string(), origin: z.int(), destination: z.int(), nonce: z.number() }),
        ),
      }),
    },
  }
  app.post(
    '/relay',
    {
      schema,
      bodyLimit: LIMITS.relay.bodyBytes,
      errorHandler: async (error: FastifyError, _, reply: FastifyReply) => {
        const { statusCode, message } = await toHttpError(error, LIMITS.relay.bodyBytes, parts)
        // The cause of an outage names hosts, which are not for the public.
        const text = statusCode >= 500 ? 'The relayer cannot take this now. Try again.' : message
        return reply.code(statusCode).type('text/plain; charset=utf-8').send(text)
      },
    },
    async ({ body: { origin_chain, tx_hash } }, reply) => {
      const waitSecs = limits.admit(systemClock.uptime())
      if (waitSecs > 0) {
        reply.header('retry-after', waitSecs)
        throw new HttpError(429, `Too many requests. Try again in ${waitSecs} s.`)
      }
      const chain = findChain(parts.network, origin_chain)
      if (!chain) throw new HttpError(400, 'origin_chain is not a chain that is relayed.')
      const key = `${chain.name} ${tx_hash}`
      if (!limits.claim(key)) throw new HttpError(429, 'This transaction was submitted a moment ago.')
      const messages = await ensureIndexed(chain, tx_hash, parts).catch((error: unknown) => {
        limits.release(key)
        throw error
      })
      return {
        messages: messages.map(({ id, originDomain: origin, destinationDomain: destination, nonce }) => ({
          message_id: withoutPrefix(id),
          origin,
          destination,
          nonce,
        })),
      }
    },
  )
}

/** The same route behind the admin guard, with limits of its own that the public cannot use up. */
export function adminRelayRoute(app: App, parts: Parts): void {
  if (parts.config.relayApi.enabled) relayRoute(app, parts)
}

/** `relayApiPort` is for web pages, which cannot keep a token. It serves nothing else. */
export function createRelayApp(parts: Parts, isRunning: () => boolean): App {
  const { corsOrigins } = parts.config.relayApi
  const app = createApp(parts)
  app.addHook('onRequest', async ({ headers: { origin } }, reply) => {
    reply.header('vary', 'Origin')
    if (origin !== undefined) {
      if (!corsOrigins.includes(origin) && !corsOrigins.includes('*'))
        throw new HttpError(403, 'This Origin is not in relayApiCorsOrigins.')
      reply.header('access-control-allow-origin', origin)
    }
    if (!isRunning()) throw notRunning()
  })
  app.options('/relay', async (_, reply) =>
    reply
      .code(204)
      .headers({
        'access-control-allow-methods': 'GET, POST',
        'access-control-allow-headers': 'content-type',
      })
      .send(),
  )
  app.get('/relay', async () => 'up')
  relayRoute(app, parts)
  app.setNotFoundHandler((request) => noSuchRoute(request, 'This port serves only /relay.'))
  return app
}
