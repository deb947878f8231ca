// Builds each released commit from this repository's history, for the tests in test/released.
import { spawnSync } from 'node:child_process'
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { ROOT, TOOLS } from './project.js'
import { announce, run, StepError } from './shell.js'
import { ensurePnpm } from './tools.js'

const RELEASES = join(ROOT, 'test/released/releases.json')

function checkHistoryHas({ name, commit }) {
  if (spawnSync('git', ['cat-file', '-e', `${commit}^{commit}`], { cwd: ROOT }).status === 0) return
  throw new StepError(
    `The tests build release ${name} from commit ${commit}, which this checkout's history lacks.\n` +
      'In a shallow clone, run `git fetch --unshallow`. In a copy without history, use `git clone`.',
  )
}

async function ensureBuilt(release) {
  const folder = join(TOOLS, 'released', release.name)
  // Written last, so an interrupted build is done again.
  const receipt = join(folder, '.built')
  if (existsSync(receipt) && readFileSync(receipt, 'utf8') === release.commit) return
  checkHistoryHas(release)
  await ensurePnpm()
  announce(`Building release ${release.name}`)
  rmSync(folder, { recursive: true, force: true })
  mkdirSync(folder, { recursive: true })
  const archive = join(folder, 'source.tar')
  await run('git', ['archive', `--output=${archive}`, release.commit])
  await run('tar', ['-xf', archive], { cwd: folder })
  rmSync(archive)
  const flags = ['--frozen-lockfile', '--ignore-scripts', '--prefer-offline', '--loglevel=error']
  await run('pnpm', ['install', ...flags, '--filter', '@ferry/relayer...'], { cwd: folder })
  await run(process.execPath, ['apps/relayer/build.js'], { cwd: folder })
  writeFileSync(receipt, release.commit)
}

export async function ensureReleases() {
  for (const release of JSON.parse(readFileSync(RELEASES, 'utf8'))) await ensureBuilt(release)
}
