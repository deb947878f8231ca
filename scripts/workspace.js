import { existsSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { writePackageTypes } from './package-types.js'
import { ROOT } from './project.js'
import { announce, run } from './shell.js'
import { ensurePnpm } from './tools.js'

const RELAYER = join(ROOT, 'apps/relayer')

export async function installDependencies(flags = []) {
  await ensurePnpm()
  announce('Installing dependencies')
  // No dependency needs a script, and the root's `prepare` would call this function again.
  await run('pnpm', ['install', '--frozen-lockfile', '--ignore-scripts', '--loglevel=error', ...flags])
}

/** Leaves out the devnet, whose contracts and chain binary are most of the workspace's size. */
export function installRelayerDependencies() {
  return installDependencies(['--filter', '@ferry/relayer...'])
}

export function hasRelayerDependencies() {
  return existsSync(join(RELAYER, 'node_modules/esbuild'))
}

export async function bundleRelayer(folder = join(RELAYER, 'dist')) {
  announce('Bundling the relayer')
  await run(process.execPath, [join(RELAYER, 'build.js'), folder])
  await writePackageTypes(join(folder, 'types'))
}

export function runTask(task) {
  announce(`Running ${task}`)
  return run('turbo', ['run', task, '--output-logs=errors-only', '--ui=stream'])
}

/** Runs a TypeScript file on the sources of the workspace's packages. */
export function runTypeScript(entry, args) {
  const loader = createRequire(join(ROOT, 'packages/devnet/package.json')).resolve('tsx')
  const flags = ['--import', pathToFileURL(loader).href, '--conditions=ferry-source']
  return run(process.execPath, [...flags, join(ROOT, entry), ...args])
}
