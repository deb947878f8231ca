import { hash } from 'node:crypto'
import type { RedisClient } from './connection.ts'

const digests = new Map<string, string>()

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

  async run(script: string, input: object, extra: (string | Buffer)[] = []): Promise<unknown> {
    const digest = digests.get(script) ?? hash('sha1', script, 'hex')
    digests.set(script, digest)
    const args = [this.#prefix, JSON.stringify({ now: Date.now(), ...input }), ...extra]
    try {
      return await this.redis.evalsha(digest, 1, ...args)
    } catch (error) {
      if (!(error instanceof Error && error.message.startsWith('NOSCRIPT'))) throw error
      return this.redis.eval(script, 1, ...args)
    }
  }
}
