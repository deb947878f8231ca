import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { REPOSITORY_ROOT } from '@ferry/devnet'
import releases from './releases.json' with { type: 'json' }

/** The Redis format that today's build writes. */
export const REDIS_FORMAT = 2

/**
 * Each release, with the folder where `npm test` has built it. `entry` is its `ferry` command.
 * Both report version 0.1.0, so the later one has its commit in its name.
 */
export const RELEASES = releases.map((release) => {
  const root = join(REPOSITORY_ROOT, '.tools/released', release.name)
  if (!existsSync(join(root, '.built')))
    throw new Error(`Release ${release.name} is not built. \`npm test\` builds it.`)
  return { ...release, root, entry: join(root, 'apps/relayer/bin/ferry.js') }
})

/** What the release has and today's build lacks. An empty list from the release means a broken reader. */
export function missing(released, today) {
  const names = [...new Set(released)]
  if (names.length === 0) throw new Error('Nothing was read from the release, so nothing would be checked.')
  const kept = new Set(today)
  return names.filter((name) => !kept.has(name))
}

/** The path of each field of a JSON value, such as `chains[].cursor.tip`. */
export function fieldsOf(value, path = '') {
  if (Array.isArray(value)) return value.flatMap((item) => fieldsOf(item, `${path}[]`))
  if (value === null || typeof value !== 'object') return []
  return Object.entries(value).flatMap(([key, item]) => [
    `${path}.${key}`,
    ...fieldsOf(item, `${path}.${key}`),
  ])
}
