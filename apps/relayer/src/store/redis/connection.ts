import { isIP } from 'node:net'
import { type ConnectionOptions, checkServerIdentity, connect as connectTls } from 'node:tls'
import { type Callback, Cluster, type ClusterOptions, Redis, type RedisOptions } from 'ioredis'
import type { RedisNode, RedisTarget } from '../../config/types.ts'

export type RedisClient = Redis | Cluster

const COMMAND_TIMEOUT_MS = 8_000
const reconnectMs = (attempt: number): number => Math.min(attempt * 100, 1_000)

// The client's ready check runs INFO, and prints a line of its own if the user may not. It makes connections that take
// no options from us, so every one of them is told that a refused INFO is an empty one.
const runInfo: (this: Redis, ...sections: string[]) => Promise<string> = Redis.prototype.info
Redis.prototype.info = function (this: Redis, ...args: unknown[]): Promise<string> {
  const callback = args.find((arg) => typeof arg === 'function') as Callback<string> | undefined
  const reply = runInfo.call(this, ...args.filter((arg) => typeof arg === 'string')).catch((error: Error) => {
    if (error.message.startsWith('NOPERM')) return ''
    throw error
  })
  if (callback) reply.then((text) => callback(null, text), callback)
  return reply
}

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
    maxRetriesPerRequest: failsFast ? 0 : null,
    commandTimeout: failsFast ? COMMAND_TIMEOUT_MS : undefined,
    // A server that vanished closes nothing, and TCP would wait many minutes for it.
    socketTimeout: failsFast ? COMMAND_TIMEOUT_MS : undefined,
    keepAlive: 10_000,
  }
  const client =
    target.kind === 'cluster'
      ? new Cluster(target.tls ? target.nodes.map((node) => secured(node, target.nodes)) : target.nodes, {
          ...(target.tls && clusterTls(target.nodes)),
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
  // Callers see failures through their commands, or listen after this. An unheard error event would be printed.
  client.on('error', labelTlsError)
  if (failsFast && target.kind === 'cluster' && target.tls) reportHandshakes(client, target.nodes)
  return client
}

const secured = (node: RedisNode, seeds: readonly RedisNode[]): RedisNode & RedisOptions => ({
  ...node,
  tls: tlsOptions(node.host, seeds),
})

function clusterTls(seeds: readonly RedisNode[]): ClusterOptions {
  return {
    // ioredis would connect to a name's address, and check the certificate against that.
    dnsLookup: (host, callback) => callback(null, host),
    // This is the one place where a node that the cluster announces can be given options of its own.
    natMap: (key: string) => {
      const portAt = key.lastIndexOf(':')
      return secured({ host: key.slice(0, portAt), port: Number(key.slice(portAt + 1)) }, seeds)
    },
  }
}

/** A cluster client drops the error of a failed handshake, and says only that the connection is closed. */
function reportHandshakes(client: RedisClient, [seed]: readonly RedisNode[]): void {
  let known: Error | undefined
  client.on('error', (error: Error & { lastNodeError?: Error }) => {
    if (known) error.lastNodeError = known
    void handshakeError(seed as RedisNode).then((found) => {
      known = found
    })
  })
}

function address(target: Exclude<RedisTarget, { kind: 'cluster' }>): RedisOptions {
  if (target.kind === 'socket') return { path: target.path }
  if (target.kind === 'tcp')
    return { host: target.host, port: target.port, tls: target.tls ? tlsOptions(target.host) : undefined }
  return {
    sentinels: target.sentinels,
    name: target.master,
    sentinelPassword: target.sentinelPassword,
    sentinelRetryStrategy: reconnectMs,
    sentinelCommandTimeout: 2_000,
    failoverDetector: true,
    tls: target.tls ? {} : undefined,
    enableTLSForSentinelMode: target.tls,
    sentinelTLS: target.tls ? {} : undefined,
  }
}

const HANDSHAKE_MS = 3_000
const TLS_CODE = /^ERR_(TLS|SSL)_|CERT|^UNABLE_TO_/
const FAILED = 'TLS failed'

/**
 * Node sends no server name unless it is told to. A cluster may announce its nodes by address, and their certificates
 * may then be for a name among `seeds`, the hosts of the URL.
 */
function tlsOptions(host: string, seeds: readonly RedisNode[] = []): ConnectionOptions {
  if (!isIP(host)) return { servername: host }
  const names = seeds.map((seed) => seed.host).filter((name) => !isIP(name))
  return {
    servername: names[0],
    checkServerIdentity: (_, certificate) =>
      names.some((name) => !checkServerIdentity(name, certificate))
        ? undefined
        : checkServerIdentity(host, certificate),
  }
}

/** Rewords a TLS error so that it says what it is and what to check. Returns whether it is one. */
function labelTlsError(error: NodeJS.ErrnoException): boolean {
  if (error.message.startsWith(FAILED)) return true
  if (!TLS_CODE.test(error.code ?? '') && !/\bTLS\b/.test(error.message)) return false
  const fix = /ISSUER|SELF_SIGNED|LEAF_SIGNATURE/.test(error.code ?? '')
    ? '; name its authority in NODE_EXTRA_CA_CERTS'
    : ''
  error.message = `${FAILED}: ${error.message.trim()}${fix}`
  return true
}

/** The TLS error of a handshake with this node, if it has one. */
export function handshakeError({ host, port }: RedisNode): Promise<Error | undefined> {
  return new Promise((resolve) => {
    const socket = connectTls({ host, port, timeout: HANDSHAKE_MS, ...tlsOptions(host) })
    const finish = (error?: Error): void => {
      socket.destroy()
      resolve(error && labelTlsError(error) ? error : undefined)
    }
    socket.on('secureConnect', finish).on('timeout', finish).on('error', finish)
  })
}
