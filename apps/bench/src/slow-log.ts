import { once } from 'node:events'
import { join } from 'node:path'
import type { Ferry } from '@ferry/devnet'
import { luaScript } from '../../relayer/src/store/database.ts'
import { snapshot } from '../../relayer/src/store/lua/snapshot.ts'
import { connect } from '../../relayer/src/store/redis/connection.ts'
import { figure, type Row } from './report.ts'

const TARGET_MS = 100
const LOGGED_FROM_US = 1_000
/** More than any run has commands that slow, so none is pushed out of the log. */
const LOG_LENGTH = 1_000_000

const SCRIPTS = new Map(Object.keys(snapshot).map((name) => [luaScript(name).digest, name]))

type Entry = [id: number, at: number, microseconds: number, words: string[]]

export interface Slowest {
  ms: number
  /** One of Ferry's scripts, or else the command. */
  name: string
}

/** Starts the `SLOWLOG` of Ferry's built-in Redis. The result reads it, and must be called before Ferry stops. */
export async function watchSlowLog({ db }: Ferry): Promise<() => Promise<Slowest>> {
  const redis = connect({ kind: 'socket', path: join(db, 'redis.sock'), database: 0, tls: false }, 'queueing')
  await once(redis, 'ready')
  await redis.config('SET', 'slowlog-max-len', LOG_LENGTH)
  await redis.config('SET', 'slowlog-log-slower-than', LOGGED_FROM_US)
  return async () => {
    const entries = (await redis.slowlog('GET', LOG_LENGTH)) as Entry[]
    redis.disconnect()
    const [, , microseconds = LOGGED_FROM_US, [command = 'none was slower', digest = ''] = []] =
      entries.sort((a, b) => b[2] - a[2])[0] ?? []
    return { ms: microseconds / 1_000, name: SCRIPTS.get(digest) ?? command }
  }
}

export const slowestRow = (measure: string, { ms, name }: Slowest): Row => ({
  measure: `${measure}: slowest script or command in Redis, ms`,
  ferry: `${figure(ms)} (${name})`,
  target: { text: `at most ${TARGET_MS}`, met: ms <= TARGET_MS },
})
