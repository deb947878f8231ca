import { hash, randomBytes } from 'node:crypto'
import { systemClock } from '../support/clock.ts'
import { sum } from '../support/numbers.ts'
import { snapshot as luaFiles } from './lua/snapshot.ts'
import type { RedisClient } from './redis/connection.ts'

export interface LuaScript {
  source: string
  digest: string
}

/** Redis has no `require`, so each line `--#include NAME` gives way to `lua/shared/NAME.lua`, the first time. */
function withIncludes(name: string, included = new Set<string>()): string {
  if (included.has(name)) return ''
  included.add(name)
  const text = luaFiles[name]
  if (text === undefined) throw new Error(`There is no script store/lua/${name}.lua.`)
  return text.replace(/^--#include (\S+)$/gm, (_, part: string) => withIncludes(`shared/${part}`, included))
}

/** The script in `lua/NAME.lua`. */
export function luaScript(name: string): LuaScript {
  const source = withIncludes(name)
  return { source, digest: hash('sha1', source, 'hex') }
}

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

/** The most items that one script or command is given or asked for. */
export const PAGE = 500
/** A script's input ends with the item that takes it past this. */
const BYTES_PER_INPUT = 2 ** 18

function bytesIn(value: unknown): number {
  if (typeof value === 'string' || value instanceof Uint8Array) return value.length
  return typeof value === 'object' && value !== null ? sum(Object.values(value).map(bytesIn)) : 1
}

/**
 * Hands items to a script a few at a time, so that Redis serves others in between. The script takes as many as it has
 * room for, and `run` answers with that number.
 */
export async function inParts<T>(items: readonly T[], run: (part: T[]) => Promise<number>): Promise<void> {
  for (let start = 0, most = PAGE; start < items.length; ) {
    const last = Math.min(items.length, start + most)
    let end = start
    for (let bytes = 0; end < last && bytes < BYTES_PER_INPUT; end++) bytes += bytesIn(items[end])
    const taken = await run(items.slice(start, end))
    start += taken
    // What a script leaves is encoded and parsed again, so the next is offered only twice what this one took.
    most = Math.min(PAGE, 2 * Math.max(taken, 1))
  }
}

const connectionName = (): string => randomBytes(6).toString('hex')

/** A connection, and the prefix that makes it one deployment's. */
export class Database {
  readonly redis: RedisClient
  readonly #prefix: string
  /** New each time that it connects, since Redis may then have come back older. */
  #connection = connectionName()

  constructor(redis: RedisClient, redisPrefix: string) {
    this.redis = redis
    this.#prefix = `{${redisPrefix}}:`
    redis.on('ready', () => {
      this.#connection = connectionName()
    })
  }

  key(name: string): string {
    return this.#prefix + name
  }

  /** A `Uint8Array` in `input` reaches the script through its `textOrBytes`. */
  run(script: LuaScript, input: object): Promise<unknown> {
    return this.#evaluate('call', script, input)
  }

  /** Each string of the reply is a `Buffer`. */
  runForBytes(script: LuaScript, input: object): Promise<unknown> {
    return this.#evaluate('callBuffer', script, input)
  }

  async #evaluate(method: 'call' | 'callBuffer', script: LuaScript, input: object): Promise<unknown> {
    const { json, bytes } = encodeInput({ now: systemClock.now(), connection: this.#connection, ...input })
    const args = [1, this.#prefix, json, bytes]
    try {
      return await this.redis[method]('evalsha', script.digest, ...args)
    } catch (error) {
      if (!(error instanceof Error && error.message.startsWith('NOSCRIPT'))) throw error
      return this.redis[method]('eval', script.source, ...args)
    }
  }
}
