import { errorText } from '../../support/text.ts'
import { luaScript } from '../database.ts'
import type { RedisClient } from './connection.ts'
import { isRefusal } from './faults.ts'

/** The commands on keys that Ferry and BullMQ run, by a number of arguments that each accepts. */
const KEY_COMMANDS = {
  1: 'del exists get hgetall hkeys hlen hvals incr llen persist pttl rpop scard smembers srandmember type unlink zcard zpopmin',
  2: 'bzpopmin hdel hexists hget hmget hrandfield hscan lindex lpush pexpire rpoplpush sadd set srem sscan zrem zscan zscore',
  3: 'hincrby hmset hset lrange lrem ltrim xrevrange xtrim zadd zcount zrange zrangebyscore zremrangebyrank zremrangebyscore zrevrange zrevrangebyscore',
  4: 'xadd',
}

const CHECK_RIGHTS = luaScript('deployment/check-rights')

/** A command, and the ACL rules that it takes. */
interface Need {
  command: string[]
  rule: string
  /** A pattern of keys or channels. */
  scope?: string
}

function needsOf(prefix: string): Need[] {
  const channel = `{${prefix}}:nudges`
  const onKeys = [`{${prefix}}:`, `${prefix}:{${prefix}-prepare-`].flatMap((start) =>
    Object.entries(KEY_COMMANDS).flatMap(([count, names]) =>
      names.split(' ').map((name) => ({
        command: [name, ...Array<string>(Number(count)).fill(`${start}any`)],
        rule: `+${name}`,
        scope: `~${start}*`,
      })),
    ),
  )
  return [
    ...onKeys,
    { command: ['publish', channel, ''], rule: '+publish', scope: `&${channel}` },
    { command: ['evalsha', '', '0'], rule: '+evalsha' },
    { command: ['time'], rule: '+time' },
  ]
}

/** Redis says only that a command is refused. The pattern is to blame when nothing passes under it. */
function rulesFor(refused: readonly Need[], needs: readonly Need[]): string[] {
  const passed = needs.filter((need) => !refused.includes(need))
  const rules = refused.flatMap(({ rule, scope }) => {
    if (!scope || passed.some((need) => need.scope === scope)) return rule
    return scope.startsWith('&') ? [rule, scope] : scope
  })
  return [...new Set(rules)]
}

/** The ACL rules that this connection's user lacks; `undefined` when Redis cannot tell. It writes nothing. */
export async function missingRights(redis: RedisClient, prefix: string): Promise<string[] | undefined> {
  const needs = needsOf(prefix)
  try {
    const refused = await redis.eval(
      CHECK_RIGHTS.source,
      0,
      JSON.stringify(needs.map(({ command }) => command)),
    )
    if (!Array.isArray(refused)) return undefined
    return rulesFor(
      needs.filter((_, at) => refused.includes(at)),
      needs,
    )
  } catch (error) {
    if (!isRefusal(error)) throw error
    return errorText(error).startsWith('NOPERM') ? ['+eval'] : undefined
  }
}

export const lacking = (rules: readonly string[]): string =>
  `The Redis user lacks rights that Ferry needs: ${rules.join(' ')}`

export const GRANT_RIGHTS = 'Grant them with ACL SETUSER. docs/deploy.md has the whole list.'
