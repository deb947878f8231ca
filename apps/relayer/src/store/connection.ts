import { Cluster, Redis, type RedisOptions } from 'ioredis'
import type { RedisTarget } from '../config/types.ts'

export type RedisClient = Redis | Cluster

const COMMAND_TIMEOUT_MS = 8_000
const reconnectMs = (attempt: number): number => Math.min(attempt * 100, 1_000)

/** Names the server for a log line, without its credentials. */
export function describeTarget(target: RedisTarget): string {
  if (target.kind === 'socket') return target.path
  const nodes = target.kind === 'tcp' ? [target] : target.kind === 'cluster' ? target.nodes : target.sentinels
  return nodes.map(({ host, port }) => `${host}:${port}`).join(',')
}

/**
 * A `fail-fast` connection fails at once while Redis is away, so that its caller can report that.
 * A `queueing` one queues commands until Redis is back, as BullMQ's workers and subscribers need.
 */
export function connect(target: RedisTarget, mode: 'fail-fast' | 'queueing'): RedisClient {
  const failsFast = mode === 'fail-fast'
  const common: RedisOptions = {
    username: target.username,
    password: target.password,
    tls: target.tls ? {} : undefined,
    maxRetriesPerRequest: failsFast ? 0 : null,
    commandTimeout: failsFast ? COMMAND_TIMEOUT_MS : undefined,
    // A server that vanished closes nothing, and TCP would wait many minutes for it.
    socketTimeout: failsFast ? COMMAND_TIMEOUT_MS : undefined,
    keepAlive: 10_000,
  }
  const client =
    target.kind === 'cluster'
      ? new Cluster(target.nodes, {
          redisOptions: common,
          enableOfflineQueue: !failsFast,
          clusterRetryStrategy: reconnectMs,
          slotsRefreshInterval: 2_000,
        })
      : new Redis({
          ...common,
          ...address(target),
          db: target.database,
          enableOfflineQueue: !failsFast,
          enableAutoPipelining: failsFast,
          retryStrategy: reconnectMs,
          // After a failover, the old master still answers, as a replica.
          reconnectOnError: (error) => error.message.includes('READONLY'),
        })
  // Callers see failures through their commands; an unheard error event would be printed each time.
  client.on('error', () => undefined)
  return client
}

function address(target: Exclude<RedisTarget, { kind: 'cluster' }>): RedisOptions {
  if (target.kind === 'socket') return { path: target.path }
  if (target.kind === 'tcp') return { host: target.host, port: target.port }
  return {
    sentinels: target.sentinels,
    name: target.master,
    sentinelPassword: target.sentinelPassword,
    sentinelRetryStrategy: reconnectMs,
    sentinelCommandTimeout: 2_000,
    failoverDetector: true,
    enableTLSForSentinelMode: target.tls,
    sentinelTLS: target.tls ? {} : undefined,
  }
}
