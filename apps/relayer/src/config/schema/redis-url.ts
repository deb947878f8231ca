import { unescape as percentDecode } from 'node:querystring'
import { BadValue } from '../literals.ts'
import { MASK } from '../reading/values.ts'
import { printable } from '../spelling.ts'
import type { RedisAccess, RedisNode, RedisTarget } from '../types.ts'

// URL cannot parse several hosts, or credentials with none.
const REDIS_URL = /^([a-z+]+):\/\/(?:([^/?#]*)@)?([^/?#@]*)(\/[^?#@]*)?(?:\?([^#]*))?$/i
const SCHEME = /^(?:unix|redis\+unix|(rediss?)(?:\+(sentinel|cluster))?)$/
const NODE = /^(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i

function parseNodes(hosts: string, defaultPort: number): RedisNode[] | BadValue {
  const nodes: RedisNode[] = []
  for (const item of hosts.split(',')) {
    const [, bracketed, named, portText] = NODE.exec(item.trim()) ?? []
    const host = bracketed ?? named
    const port = Number(portText ?? defaultPort)
    if (host === undefined || port < 1 || port > 65_535)
      return new BadValue('must name each server as host or host:port, with a port from 1 to 65535.')
    nodes.push({ host, port })
  }
  return nodes
}

function parseAccess(userInfo: string, query: URLSearchParams, database: string, tls: boolean): RedisAccess {
  const [user = '', ...rest] = userInfo.split(':')
  const username = percentDecode(user) || query.get('username')
  const password = percentDecode(rest.join(':')) || query.get('password')
  return { ...(username && { username }), ...(password && { password }), database: Number(database), tls }
}

export function parseRedisUrl(text: string): RedisTarget | BadValue {
  const scheme = SCHEME.exec(text.split('://')[0]?.toLowerCase() ?? '')
  if (!scheme || !text.includes('://'))
    return new BadValue(
      'must start with redis://, rediss://, unix://, redis+sentinel://, redis+cluster:// or a rediss+ form.',
    )
  const parts = REDIS_URL.exec(text)
  if (!parts) return new BadValue('is not a valid URL. Percent-encode any / ? # or @ in the password.')
  const [, , userInfo = '', hosts = '', path = '', search] = parts
  const [, transport, topology] = scheme

  const query = new URLSearchParams(search?.replaceAll('+', '%2B'))
  const allowed = ['db', 'username', 'password', ...(topology === 'sentinel' ? ['sentinelPassword'] : [])]
  if ([...query.keys()].some((name) => !allowed.includes(name)))
    return new BadValue(`has an unknown parameter. It takes ${allowed.join(', ')}.`)

  const segments = transport === undefined ? [] : path.split('/').filter(Boolean)
  const master = topology === 'sentinel' ? segments.shift() : undefined
  const database = segments.join('/') || (query.get('db') ?? '0')
  if (!/^\d{1,5}$/.test(database)) return new BadValue('must give the database as a number, as in /0.')
  const access = parseAccess(userInfo, query, database, transport === 'rediss')

  if (transport === undefined) {
    if (hosts !== '' || path.length < 2)
      return new BadValue('must give an absolute socket path, as in unix:///run/redis.sock.')
    return { kind: 'socket', path: percentDecode(path), ...access }
  }
  const nodes = parseNodes(hosts, topology === 'sentinel' ? 26_379 : 6379)
  if (nodes instanceof BadValue) return nodes
  if (topology === 'sentinel') {
    if (master === undefined)
      return new BadValue('must name the master, as in redis+sentinel://host:26379/main.')
    const sentinelPassword = query.get('sentinelPassword')
    const sentinel = { sentinels: nodes, master: percentDecode(master) }
    return { kind: 'sentinel', ...sentinel, ...(sentinelPassword && { sentinelPassword }), ...access }
  }
  if (topology === 'cluster') {
    if (access.database !== 0) return new BadValue('may not choose a database in a cluster. Use redisPrefix.')
    return { kind: 'cluster', nodes, ...access }
  }
  const [node, ...more] = nodes
  if (node === undefined || more.length > 0)
    return new BadValue('names several servers. Use redis+cluster:// or redis+sentinel:// for that.')
  return { kind: 'tcp', ...node, ...access }
}

export function maskRedisTarget(target: RedisTarget): string {
  const scheme = target.tls ? 'rediss' : 'redis'
  const user = target.username || target.password ? `${MASK}@` : ''
  const hosts = (nodes: RedisNode[]): string =>
    user +
    nodes.map(({ host, port }) => `${host.includes(':') ? `[${host}]` : printable(host)}:${port}`).join()
  switch (target.kind) {
    case 'socket':
      return `unix://${user}${printable(target.path)}?db=${target.database}`
    case 'tcp':
      return `${scheme}://${hosts([target])}/${target.database}`
    case 'sentinel':
      return `${scheme}+sentinel://${hosts(target.sentinels)}/${printable(target.master)}/${target.database}`
    case 'cluster':
      return `${scheme}+cluster://${hosts(target.nodes)}`
  }
}
