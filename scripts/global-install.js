import { existsSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs'
import { basename, join } from 'node:path'
import { manifest, ROOT } from './project.js'

/**
 * In `npm install -g git+…`, npm lets `-g` reach the install that it runs in its temporary clone. That
 * one links the clone in place of the package's folder, and the link dangles once the clone is deleted.
 */
export function undoLinkToTemporaryClone() {
  const { npm_config_global: global, npm_config_global_prefix: prefix } = process.env
  if (global !== 'true' || !prefix || !basename(ROOT).startsWith('git-clone')) return
  const installed = join(prefix, 'lib/node_modules', manifest.name)
  if (!existsSync(installed) || realpathSync(installed) !== realpathSync(ROOT)) return
  unlinkSync(installed)
  mkdirSync(installed)
}
