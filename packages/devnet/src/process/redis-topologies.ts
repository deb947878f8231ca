import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { waitFor } from '../wait.ts'
import { tempFolder } from './cleanup.ts'
import { LOOPBACK, reservePort } from './ports.ts'
import { RedisServer, startRedis } from './redis.ts'

const MASTER_NAME = 'main'
const DOWN_AFTER_MS = '2000'
const SLOTS = 16_384
const SHARDS = 3
const QUICK_SYNC = ['--repl-diskless-sync-delay', '0']

/** Several servers that act as one Redis. */
export interface RedisTopology {
  url: string
  /** The server that takes the writes of `key` now. */
  master(key: string): Promise<RedisServer>
  stop(): Promise<void>
}

const times = <T>(count: number, make: () => Promise<T>): Promise<T[]> =>
  Promise.all(Array.from({ length: count }, make))

const hosts = (servers: readonly RedisServer[]): string =>
  servers.map(({ port }) => `${LOOPBACK}:${port}`).join()

const killAll = async (servers: readonly RedisServer[]): Promise<void> =>
  void (await Promise.all(servers.map((server) => server.kill())))

function says(server: RedisServer, command: string, expected: RegExp): Promise<boolean> {
  return waitFor(`${command} to show ${expected}`, async () =>
    expected.test(await server.command(...command.split(' '))),
  )
}

async function startSentinel(master: RedisServer): Promise<RedisServer> {
  const file = join(tempFolder('sentinel'), 'sentinel.conf')
  const settings = [
    `monitor ${MASTER_NAME} ${LOOPBACK} ${master.port} 2`,
    `down-after-milliseconds ${MASTER_NAME} ${DOWN_AFTER_MS}`,
    `failover-timeout ${MASTER_NAME} 5000`,
  ]
  writeFileSync(file, settings.map((line) => `sentinel ${line}\n`).join(''))
  const sentinel = new RedisServer(await reservePort(), [], file)
  await sentinel.start()
  return sentinel
}

/** A master, its replica and three sentinels, ready to fail over. */
export async function startRedisSentinel(): Promise<RedisTopology> {
  const first = await startRedis({ args: QUICK_SYNC })
  const second = await startRedis({ args: [...QUICK_SYNC, '--replicaof', LOOPBACK, `${first.port}`] })
  await says(second, 'info replication', /master_link_status:up/)
  const sentinels = await times(3, () => startSentinel(first))
  for (const sentinel of sentinels) await says(sentinel, 'info sentinel', /status=ok.*slaves=1,sentinels=3/)
  return {
    url: `redis+sentinel://${hosts(sentinels)}/${MASTER_NAME}`,
    master: async () => {
      const address = await sentinels[0]?.command('sentinel', 'get-master-addr-by-name', MASTER_NAME)
      return address?.endsWith(`${first.port}`) ? first : second
    },
    stop: () => killAll([first, second, ...sentinels]),
  }
}

async function startClusterNode(): Promise<{ server: RedisServer; bus: number }> {
  const bus = await reservePort()
  const cluster = ['--cluster-enabled', 'yes', '--cluster-node-timeout', DOWN_AFTER_MS]
  return { server: await startRedis({ args: [...QUICK_SYNC, ...cluster, '--cluster-port', `${bus}`] }), bus }
}

/** Three shards, each a master and its replica. */
export async function startRedisCluster(): Promise<RedisTopology> {
  const nodes = await times(2 * SHARDS, startClusterNode)
  const servers = nodes.map(({ server }) => server)
  const shards = servers.slice(0, SHARDS).map((master, at) => ({
    master,
    replica: servers[SHARDS + at] as RedisServer,
    first: Math.floor((at * SLOTS) / SHARDS),
    last: Math.floor(((at + 1) * SLOTS) / SHARDS) - 1,
  }))
  for (const { master, first, last } of shards)
    await master.command('cluster', 'addslotsrange', `${first}`, `${last}`)
  for (const [at, server] of servers.entries())
    for (const other of nodes.slice(at + 1))
      await server.command('cluster', 'meet', LOOPBACK, `${other.server.port}`, `${other.bus}`)
  for (const { master, replica } of shards) {
    const id = await master.command('cluster', 'myid')
    await waitFor('a replica to know its master', () => replica.command('cluster', 'replicate', id))
  }
  for (const { replica } of shards) await says(replica, 'info replication', /master_link_status:up/)
  for (const server of servers) {
    await says(server, 'cluster info', /cluster_state:ok/)
    await says(server, 'cluster nodes', new RegExp(`(slave .*){${SHARDS}}`, 's'))
  }
  return {
    url: `redis+cluster://${hosts(servers)}`,
    master: (key) =>
      waitFor(`a master for ${key}`, async () => {
        // Every other server answers with a redirection.
        const owns = (server: RedisServer): Promise<RedisServer> =>
          server.command('exists', key).then(() => server)
        return Promise.any(servers.map(owns))
      }),
    stop: () => killAll(servers),
  }
}
