import { readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { REPOSITORY_ROOT, tempFolder } from '@ferry/devnet'

export const read = (page) => readFileSync(join(REPOSITORY_ROOT, page), 'utf8')

export const blocksOf = (text, kind) =>
  [...text.matchAll(new RegExp(`\`\`\`${kind}\n(.*?)\`\`\``, 'gs'))].map(([, block]) => block)

/** A folder for the `PATH`, with `ferry` in it. */
export function installFerry() {
  const bin = tempFolder('bin')
  symlinkSync(join(REPOSITORY_ROOT, 'apps/relayer/bin/ferry.js'), join(bin, 'ferry'))
  return bin
}
