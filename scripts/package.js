import { cpSync, existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { manifest, ROOT } from './project.js'
import { announce, run } from './shell.js'
import { bundleRelayer } from './workspace.js'

const BUNDLE = 'apps/relayer/dist'
const ALWAYS_PACKED = ['README.md', 'LICENSE']

/** Packs a fresh bundle, since the checkout's own keeps the files of earlier builds. */
export async function writeTarball(destination) {
  const { scripts, devDependencies, packageManager, ...published } = manifest
  const stage = mkdtempSync(join(tmpdir(), 'ferry-package-'))
  try {
    for (const path of [...manifest.files, ...ALWAYS_PACKED]) {
      if (path !== BUNDLE && existsSync(join(ROOT, path))) {
        cpSync(join(ROOT, path), join(stage, path), { recursive: true })
      }
    }
    writeFileSync(join(stage, 'package.json'), `${JSON.stringify(published, null, 2)}\n`)
    await bundleRelayer(join(stage, BUNDLE))
    announce(`Writing the tarball to ${destination}`)
    await run('npm', ['pack', stage, '--pack-destination', destination, '--loglevel=error'])
  } finally {
    rmSync(stage, { recursive: true, force: true })
  }
}
