import { hash } from 'node:crypto'
import type { RedisClient } from './connection.ts'

const digests = new Map<string, string>()

/** Lua is slow to decode bytes from text, so they go beside the JSON, which gives their first and last place. */
function encodeInput(input: object): { json: string; bytes: Buffer | '' } {
  const parts: Uint8Array[] = []
  let length = 0
  const json = JSON.stringify(input, (_, value: unknown) => {
    if (!(value instanceof Uint8Array)) return value
    parts.push(value)
    length += value.length
    return [length - value.length + 1, length]
  })
  // The client copies a command several times over if any of its arguments is a `Buffer`.
  return { json, bytes: length === 0 ? '' : Buffer.concat(parts) }
}

/** A connection, and the prefix that makes it one deployment's. */
export class Database {
  readonly redis: RedisClient
  readonly #prefix: string

  constructor(redis: RedisClient, redisPrefix: string) {
    this.redis = redis
    this.#prefix = `{${redisPrefix}}:`
  }

  key(name: string): string {
    return this.#prefix + name
  }

  /** A `Uint8Array` in `input` reaches the script through its `textOrBytes`. */
  run(script: string, input: object, extra: (string | Buffer)[] = []): Promise<unknown> {
    return this.#evaluate('call', script, input, extra)
  }

  /** Each string of the reply is a `Buffer`. */
  runForBytes(script: string, input: object): Promise<unknown> {
    return this.#evaluate('callBuffer', script, input, [])
  }

  async #evaluate(
    method: 'call' | 'callBuffer',
    script: string,
    input: object,
    extra: (string | Buffer)[],
  ): Promise<unknown> {
    const digest = digests.get(script) ?? hash('sha1', script, 'hex')
    digests.set(script, digest)
    const { json, bytes } = encodeInput({ now: Date.now(), ...input })
    const args = [1, this.#prefix, json, ...extra, bytes]
    try {
      return await this.redis[method]('evalsha', digest, ...args)
    } catch (error) {
      if (!(error instanceof Error && error.message.startsWith('NOSCRIPT'))) throw error
      return this.redis[method]('eval', script, ...args)
    }
  }
}
