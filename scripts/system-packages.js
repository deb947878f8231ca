import { spawnSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { announce, isOnPath, run, StepError } from './shell.js'

/** Each command that `npm test` needs, and the package that provides it. */
const TEST_PACKAGES = {
  'redis-server': { apt: 'redis-server', brew: 'redis' },
  'redis-sentinel': { apt: 'redis-sentinel', brew: 'redis' },
  chromium: { apt: 'chromium', brew: 'chromium' },
  git: { apt: 'git', brew: 'git' },
  luacheck: { apt: 'lua-check', brew: 'luacheck' },
  prometheus: { apt: 'prometheus', brew: 'prometheus' },
  promtool: { apt: 'prometheus', brew: 'prometheus' },
}

const pkgConfigHas = (library) => spawnSync('pkg-config', ['--exists', library]).status === 0

/** Clang's resources are in `lib/clang/VERSION`, and its library in `lib`. */
function hasLibclang() {
  const { stdout } = spawnSync('clang', ['-print-resource-dir'], { encoding: 'utf8' })
  return Boolean(stdout) && existsSync(join(stdout.trim(), '../../libclang.so'))
}

/** What Cargo needs for outside programs. A library has no command, so it has its own `isThere`. */
const BUILD_PACKAGES = {
  cc: { apt: 'build-essential', brew: 'gcc' },
  make: { apt: 'make', brew: 'make' },
  'pkg-config': { apt: 'pkg-config', brew: 'pkgconf' },
  libssl: { apt: 'libssl-dev', brew: 'openssl', isThere: () => pkgConfigHas('openssl') },
  clang: { apt: 'clang', brew: 'llvm' },
  libclang: { apt: 'libclang-dev', brew: 'llvm', isThere: hasLibclang },
  protoc: { apt: 'protobuf-compiler', brew: 'protobuf' },
}

/** What makes a network namespace, on Linux. */
const NAMESPACE_PACKAGES = { ip: { apt: 'iproute2' }, unshare: { apt: 'util-linux' } }

const PACKAGES = { ...TEST_PACKAGES, ...BUILD_PACKAGES, ...NAMESPACE_PACKAGES }

export const TEST_COMMANDS = Object.keys(TEST_PACKAGES)

const isInstalled = (command) => PACKAGES[command].isThere?.() ?? isOnPath(command)

function packagesFor(commands, manager) {
  return [...new Set(commands.map((command) => PACKAGES[command][manager]))]
}

async function installWithApt(packages) {
  const sudo = process.getuid() === 0 ? [] : ['sudo']
  const [command, ...apt] = [...sudo, 'env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get', '-qq']
  // One broken source fails the update, while the packages may well come from another.
  await run(command, [...apt, 'update']).catch((error) => console.error(error.message))
  await run(command, [...apt, 'install', '--no-install-recommends', ...packages])
}

async function install(commands) {
  if (isOnPath('apt-get')) await installWithApt(packagesFor(commands, 'apt'))
  else if (isOnPath('brew')) await run('brew', ['install', ...packagesFor(commands, 'brew')])
}

function advice(commands) {
  return [
    `Install ${commands.join(', ')} on your PATH, then run this command again.`,
    `  Debian: sudo apt-get install ${packagesFor(commands, 'apt').join(' ')}`,
    `  macOS:  brew install ${packagesFor(commands, 'brew').join(' ')}`,
  ].join('\n')
}

/** Installs those of `commands` that are missing, or says how to. */
export async function ensureCommands(commands) {
  const missing = () => commands.filter((command) => !isInstalled(command))
  if (missing().length === 0) return
  announce(`Installing ${missing().join(', ')}`)
  await install(missing()).catch((error) => console.error(error.message))
  if (missing().length > 0) throw new StepError(advice(missing()))
}
