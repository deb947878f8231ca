import { once } from 'node:events'
import { connect, createServer, type Socket } from 'node:net'
import { reservePort } from '@ferry/devnet'

export interface HeldWrite {
  /** The request as text. */
  text: string
  /** Lets it, and what has queued behind it, reach Redis. Resolves once Redis has answered. */
  release(): Promise<void>
}

/** A stored transaction has its signed bytes in the field `raw`. */
export const storesTransaction = (text: string): boolean => /"raw\\*":/.test(text)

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

/** A proxy in front of a Redis, which can hold back one request so that a test acts at that exact point. */
export async function startRedisGate(redisPort: number) {
  const sockets = new Set<Socket>()
  let wanted: { matches(text: string): boolean; resolve(held: HeldWrite): void } | undefined

  const server = createServer({ noDelay: true }, (client) => {
    const redis = connect({ port: redisPort, host: '127.0.0.1', noDelay: true })
    let unsent = Buffer.alloc(0)
    let isHolding = false

    async function release(): Promise<void> {
      isHolding = false
      redis.write(unsent)
      unsent = Buffer.alloc(0)
      await once(redis, 'data')
    }

    client.on('data', (chunk) => {
      unsent = Buffer.concat([unsent, chunk])
      for (let length = requestLength(unsent); length > 0 && !isHolding; length = requestLength(unsent)) {
        const text = wanted && unsent.toString('latin1', 0, length)
        if (wanted?.matches(text)) {
          isHolding = true
          wanted.resolve({ text, release })
          wanted = undefined
        } else {
          redis.write(unsent.subarray(0, length))
          unsent = unsent.subarray(length)
        }
      }
    })
    redis.on('data', (chunk) => client.writable && client.write(chunk))
    // A held request outlives its sender, as one that is still on the wire does.
    client.on('close', () => isHolding || redis.end())
    redis.on('close', () => client.destroy())
    for (const socket of [client, redis]) sockets.add(socket.on('error', () => socket.destroy()))
  })
  const port = await reservePort()
  await once(server.listen(port, '127.0.0.1'), 'listening')

  return {
    url: `redis://127.0.0.1:${port}`,

    /** Holds the next request that matches. */
    hold: (matches: (text: string) => boolean): Promise<HeldWrite> =>
      new Promise((resolve) => {
        wanted = { matches, resolve }
      }),

    stop(): void {
      server.close()
      for (const socket of sockets) socket.destroy()
    },
  }
}
