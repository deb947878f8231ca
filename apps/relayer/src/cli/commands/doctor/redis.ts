import { execFile } from 'node:child_process'
import { accessSync, constants, existsSync, statSync } from 'node:fs'
import { dirname } from 'node:path'
import { promisify } from 'node:util'
import type { Config, RedisTarget } from '../../../config/types.ts'
import { type Diagnosis, ok, problem, warning } from '../../../core/diagnosis.ts'
import { describeTarget } from '../../../store/redis/connection.ts'
import { PROGRAMS } from '../../../store/redis/embedded.ts'
import { inspectRedis } from '../../../store/redis/inspect.ts'
import { GRANT_RIGHTS, lacking } from '../../../store/redis/rights.ts'
import { errorText } from '../../../support/text.ts'

const OLDEST_MAJOR = 7

function checkVersion(version: string | undefined): Diagnosis[] {
  if (version === undefined || Number.parseInt(version, 10) >= OLDEST_MAJOR) return []
  return [
    warning(
      'version',
      `It is version ${version}, which Ferry is not tested with.`,
      `Use Redis ${OLDEST_MAJOR} or later, or Valkey.`,
    ),
  ]
}

function checkRights(missing: string[] | undefined): Diagnosis {
  if (!missing)
    return warning(
      'rights',
      "It cannot tell its user's rights.",
      'Compare them with the list in docs/deploy.md.',
    )
  return missing.length > 0
    ? problem('rights', lacking(missing), GRANT_RIGHTS)
    : ok('rights', 'Its user has the rights that Ferry needs.')
}

/** The folder, or the nearest one above it in which Ferry would make it. */
function canWrite(folder: string): boolean {
  if (!existsSync(folder)) return canWrite(dirname(folder))
  try {
    accessSync(folder, constants.W_OK)
    return statSync(folder).isDirectory()
  } catch {
    return false
  }
}

async function checkBuiltIn(folder: string): Promise<Diagnosis[]> {
  const ask = async (program: string): Promise<string> =>
    (await promisify(execFile)(program, ['--version'])).stdout
  const banner = await Promise.any(PROGRAMS.map(ask)).catch(() => undefined)
  if (banner === undefined)
    return [
      problem(
        'server',
        `redisUrl is not set, and neither ${PROGRAMS.join(' nor ')} is on the PATH.`,
        'Install one, or set redisUrl.',
      ),
    ]
  if (!canWrite(folder))
    return [
      problem('db', `Ferry cannot write in ${folder}.`, 'Set db to a writable folder, or set redisUrl.'),
    ]
  return [
    ok('server', `Ferry runs its own Redis in ${folder}.`),
    ...checkVersion(/v=([\d.]+)/.exec(banner)?.[1]),
  ]
}

async function checkServer(target: RedisTarget, { redisPrefix, chains }: Config): Promise<Diagnosis[]> {
  const name = describeTarget(target)
  try {
    const { version, missingRights, riskySettings, conflicts } = await inspectRedis(
      target,
      redisPrefix,
      chains,
    )
    return [
      ok('server', `${name} answers.`),
      ...checkVersion(version),
      checkRights(missingRights),
      ...riskySettings.map((risk) => warning('settings', risk)),
      ...conflicts.map((conflict) => problem('data', conflict)),
    ]
  } catch (error) {
    return [
      problem('server', `${name} cannot be used: ${errorText(error)}`, 'Start it, or correct redisUrl.'),
    ]
  }
}

export const checkRedis = (config: Config): Promise<Diagnosis[]> =>
  config.redis ? checkServer(config.redis, config) : checkBuiltIn(config.db)
