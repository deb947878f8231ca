import { errorText } from '../../support/text.ts'

/** Redis gave no answer. The message is why the connection failed. */
export class RedisAwayError extends Error {
  override readonly name = 'RedisAwayError'
}

export interface RedisOutage {
  kind: 'away' | 'full' | 'refusing'
  detail: string
}

const AWAY_NAMES = /^(RedisAway|MaxRetriesPerRequest|ClusterAllFailed)Error$/
// ioredis throws most connection faults as plain errors, so only the wording tells.
const AWAY_WORDING =
  /^(Stream isn't writeable|Connection is closed|Command timed out|Command aborted|Socket timeout|Cluster isn't ready|Too many Cluster redirections|None of startup nodes|All sentinels are unreachable)/
const AWAY_REPLIES = /^(LOADING|READONLY|MASTERDOWN|CLUSTERDOWN|TRYAGAIN|BUSY|UNBLOCKED)\b/

/** Redis answered, and its answer was an error. */
export const isRefusal = (error: unknown): boolean => error instanceof Error && error.name === 'ReplyError'

/** What an error says of Redis as a whole; `undefined` when it concerns one command, or not Redis at all. */
export function redisOutage(error: unknown): RedisOutage | undefined {
  if (!(error instanceof Error)) return undefined
  const reply = isRefusal(error) ? error.message : ''
  if (/\bOOM\b/.test(reply))
    return { kind: 'full', detail: 'it is full. Ferry waits for room: raise maxmemory, or lower retention.' }
  if (/\bMISCONF\b/.test(reply))
    return {
      kind: 'refusing',
      detail: `it refuses writes, as it cannot save to its disk, which may be full (${errorText(error)}).`,
    }
  if (/\bNOREPLICAS\b/.test(reply))
    return { kind: 'refusing', detail: `it refuses writes (${errorText(error)}).` }
  if (!AWAY_NAMES.test(error.name) && !AWAY_WORDING.test(error.message) && !AWAY_REPLIES.test(reply))
    return undefined
  const cause = reply || error instanceof RedisAwayError ? ` (${errorText(error)})` : ''
  return { kind: 'away', detail: `it does not answer${cause}. Ferry carries on when it does.` }
}

const MISTAKES: [RegExp, string][] = [
  [/WRONGPASS|NOAUTH/, 'Redis refuses its credentials. Correct the user and password.'],
  [/DB index is out of range/, 'Redis has no database of that number. Choose a lower one.'],
  [
    /^MOVED |SELECT is not allowed in cluster/,
    'it names a node of a cluster. Use redis+cluster:// for that.',
  ],
  [/cluster support disabled/, 'that Redis is not a cluster. Use redis:// for it.'],
]

/** The fix, when `problem` shows that the URL is wrong and waiting would not help. */
export function urlMistake(problem: string): string | undefined {
  if (problem.includes('NOPERM'))
    return `redisUrl: its user lacks a right (${problem}). Grant it with ACL SETUSER.`
  const fix = MISTAKES.find(([wording]) => wording.test(problem))?.[1]
  return fix && `redisUrl: ${fix}`
}
