import { once } from 'node:events'
import { withDeadline } from '@ferry/ism/timing'
import type { ChainConfig, RedisTarget } from '../config/types.ts'
import { connect } from './connection.ts'
import { Database } from './database.ts'
import { conflicts, Deployment } from './deployment.ts'

const CONNECT_MS = 5_000

export interface RedisInspection {
  /** Unset when the server hides it. */
  version: string | undefined
  riskySettings: string[]
  conflicts: string[]
}

/** Looks at a Redis and writes nothing. Rejects when it does not answer. */
export async function inspectRedis(
  target: RedisTarget,
  prefix: string,
  chains: readonly ChainConfig[],
): Promise<RedisInspection> {
  const db = new Database(connect(target, 'fail-fast'), prefix)
  try {
    await withDeadline(once(db.redis, 'ready'), CONNECT_MS, `no answer within ${CONNECT_MS / 1_000} s`)
    const info = await db.redis.info().catch(() => '')
    return {
      version: /^redis_version:([\d.]+)/m.exec(info)?.[1],
      riskySettings: await new Deployment(db).riskySettings(),
      conflicts: conflicts(await db.redis.hgetall(db.key('meta')), chains),
    }
  } finally {
    db.redis.disconnect()
  }
}
