import { once } from 'node:events'
import { withDeadline } from '@ferry/io/timing'
import type { ChainConfig, RedisTarget } from '../../config/types.ts'
import { Database } from '../database.ts'
import { conflicts, Deployment } from '../replicas/deployment.ts'
import { connect, handshakeError, type RedisClient } from './connection.ts'
import { missingRights } from './rights.ts'

const CONNECT_MS = 5_000

export interface RedisInspection {
  /** Unset when the server hides it. */
  version: string | undefined
  /** Unset when the server cannot tell. */
  missingRights: string[] | undefined
  riskySettings: string[]
  conflicts: string[]
}

async function withConnection<T>(target: RedisTarget, use: (redis: RedisClient) => Promise<T>): Promise<T> {
  const redis = connect(target, 'fail-fast')
  try {
    await withDeadline(once(redis, 'ready'), CONNECT_MS, `no answer within ${CONNECT_MS / 1_000} s`)
    return await use(redis)
  } catch (error) {
    const seed = target.kind === 'cluster' && target.tls ? target.nodes[0] : undefined
    throw (
      (seed && (await handshakeError(seed))) ?? (error as { lastNodeError?: Error }).lastNodeError ?? error
    )
  } finally {
    redis.disconnect()
  }
}

/** The ACL rules that the URL's user lacks, as far as Redis can tell. Rejects when it does not answer. */
export const inspectRights = async (target: RedisTarget, prefix: string): Promise<string[]> =>
  (await withConnection(target, (redis) => missingRights(redis, prefix))) ?? []

/** Looks at a Redis and writes nothing. Rejects when it does not answer. */
export function inspectRedis(
  target: RedisTarget,
  prefix: string,
  chains: readonly ChainConfig[],
): Promise<RedisInspection> {
  return withConnection(target, async (redis) => {
    const db = new Database(redis, prefix)
    const info = await redis.info().catch(() => '')
    const missing = await missingRights(redis, prefix)
    return {
      version: /^redis_version:([\d.]+)/m.exec(info)?.[1],
      missingRights: missing,
      riskySettings: await new Deployment(db).riskySettings(),
      conflicts: missing?.length ? [] : conflicts(await redis.hgetall(db.key('meta')), chains),
    }
  })
}
