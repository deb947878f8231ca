import { execFileSync } from 'node:child_process'
import { cpSync, existsSync } from 'node:fs'
import { delimiter, dirname, join } from 'node:path'
import { Child, REPOSITORY_ROOT, tempFolder } from '@ferry/devnet'
import { expect, onTestFinished } from 'vitest'

const NPM_CACHE = join(REPOSITORY_ROOT, '.tools/offline/cache')

/** Takes away what this checkout's own tools add to the environment. */
export const OUTSIDE = {
  NODE_PATH: undefined,
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.startsWith(`${REPOSITORY_ROOT}/`))
    .join(delimiter),
}

function output(command, args, cwd) {
  return execFileSync(command, args, { cwd, encoding: 'utf8' }).trim()
}

/** npm and pnpm find every package in the caches that `npm test` has filled. */
function offline() {
  if (!existsSync(NPM_CACHE)) throw new Error('The package cache is missing. `npm test` fills it.')
  const store = output(
    join(REPOSITORY_ROOT, '.tools/node_modules/.bin/pnpm'),
    ['store', 'path'],
    REPOSITORY_ROOT,
  )
  return {
    npm_config_offline: 'true',
    npm_config_cache: NPM_CACHE,
    npm_config_audit: 'false',
    npm_config_update_notifier: 'false',
    pnpm_config_offline: 'true',
    pnpm_config_store_dir: dirname(store),
  }
}

/** A new repository of this checkout's files as they are now, with nothing installed or built. */
export function freshCheckout() {
  const folder = tempFolder('checkout')
  const listing = output(
    'git',
    ['ls-files', '-z', '--cached', '--others', '--exclude-standard'],
    REPOSITORY_ROOT,
  )
  for (const path of listing.split('\0')) {
    const source = join(REPOSITORY_ROOT, path)
    if (path !== '' && existsSync(source)) cpSync(source, join(folder, path))
  }
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@localhost', '-c', 'commit.gpgsign=false']
  output('git', ['init', '--quiet'], folder)
  output('git', ['add', '--all'], folder)
  output('git', [...author, 'commit', '--quiet', '--no-verify', '--message=Snapshot'], folder)
  return folder
}

export function startNpm(args, cwd, env = {}) {
  const child = new Child('npm', args, { cwd, env: { ...OUTSIDE, ...offline(), ...env } })
  onTestFinished(() => child.killGroup())
  return child
}

/** Runs npm, which must succeed, and returns its standard output. */
export async function npm(args, cwd, env = {}) {
  const child = startNpm(args, cwd, env)
  const { code, stdout } = await child.exited
  expect(code, child.tail(80)).toBe(0)
  return stdout
}
