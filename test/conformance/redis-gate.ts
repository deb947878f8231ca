import { once } from 'node:events'
import { connect, createServer, type Socket } from 'node:net'
import { reservePort } from '@ferry/devnet'

export interface HeldWrite {
  /** The request as text. */
  text: string
  /** Lets it, and what has queued behind it, reach Redis. Resolves once Redis has answered. */
  release(): Promise<void>
}

/** A stored transaction has its signed bytes in the field `raw`, or on Starknet its fields in `invoke`. */
export const storesTransaction = (text: string): boolean => /"(raw|invoke)\\*":/.test(text)

/** The write adds to a day's cost totals, and moves a message to `delivered`. */
export const booksCost = (text: string): boolean => /costs:\d{4}-/.test(text) && text.includes('"delivered"')

/** The length of the first whole request in `bytes`, or 0. A request is an array of strings, each with its size. */
function requestLength(bytes: Buffer): number {
  let at = 0
  const readCount = (): number => {
    const end = bytes.indexOf('\r\n', at)
    if (end === -1) return Number.NaN
    const count = Number(bytes.toString('latin1', at + 1, end))
    at = end + 2
    return count
  }
  let left = readCount()
  for (; left > 0 && at < bytes.length; left--) {
    const size = readCount()
    at += size + 2
  }
  return left === 0 && at <= bytes.length ? at : 0
}

interface Wanted {
  matches(text: string): boolean
  resolve(held: HeldWrite): void
  /** Given if the request is to reach Redis, and only its reply is held. */
  tookEffect?(): Promise<boolean>
}

/** Sent behind a request, to learn when Redis has run it. */
const MARKER = { request: 'ECHO gate-marker\r\n', reply: '$11\r\ngate-marker\r\n' }

/** A proxy in front of a Redis, which can hold back one request or its reply, so that a test acts at that exact point. */
export async function startRedisGate(redisPort: number) {
  const sockets = new Set<Socket>()
  let wanted: Wanted | undefined

  const server = createServer({ noDelay: true }, (client) => {
    const redis = connect({ port: redisPort, host: '127.0.0.1', noDelay: true })
    let unsent = Buffer.alloc(0)
    let isHolding = false
    let heldReplies: string | undefined

    async function release(): Promise<void> {
      isHolding = false
      redis.write(unsent)
      unsent = Buffer.alloc(0)
      await once(redis, 'data')
    }

    async function holdReply(text: string, found: Wanted): Promise<void> {
      heldReplies = ''
      redis.write(text + MARKER.request, 'latin1')
      while (!heldReplies.endsWith(MARKER.reply)) await once(redis, 'data')
      if (await found.tookEffect()) return found.resolve({ text, release })
      client.write(heldReplies.slice(0, -MARKER.reply.length), 'latin1')
      ;[wanted, heldReplies, isHolding] = [found, undefined, false]
      forward()
    }

    function forward(): void {
      for (let length = requestLength(unsent); length > 0 && !isHolding; length = requestLength(unsent)) {
        const [request, found] = [unsent.subarray(0, length), wanted]
        const text = found && request.toString('latin1')
        if (found?.matches(text)) {
          ;[wanted, isHolding] = [undefined, true]
          if (!found.tookEffect) {
            found.resolve({ text, release })
            break
          }
          void holdReply(text, found)
        } else redis.write(request)
        unsent = unsent.subarray(length)
      }
    }

    client.on('data', (chunk) => {
      unsent = Buffer.concat([unsent, chunk])
      forward()
    })
    redis.on('data', (chunk) => {
      if (heldReplies !== undefined) heldReplies += chunk.toString('latin1')
      else if (client.writable) client.write(chunk)
    })
    // A held request outlives its sender, as one that is still on the wire does.
    client.on('close', () => isHolding || redis.end())
    redis.on('close', () => client.destroy())
    for (const socket of [client, redis]) sockets.add(socket.on('error', () => socket.destroy()))
  })
  const port = await reservePort()
  await once(server.listen(port, '127.0.0.1'), 'listening')

  return {
    url: `redis://127.0.0.1:${port}`,

    /**
     * Holds the next request that matches. With `tookEffect` it holds the reply instead, and passes over a request that
     * changed nothing: Redis refuses a write whose records have changed meanwhile.
     */
    hold: (matches: Wanted['matches'], tookEffect?: Wanted['tookEffect']): Promise<HeldWrite> =>
      new Promise((resolve) => {
        wanted = { matches, resolve, tookEffect }
      }),

    stop(): void {
      server.close()
      for (const socket of sockets) socket.destroy()
    },
  }
}
