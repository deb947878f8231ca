// Programs from npm that stay out of the workspace's lockfile. Each set has a folder under .tools.
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { manifest, TOOLS } from './project.js'
import { announce, run } from './shell.js'

const PNPM = { pnpm: manifest.packageManager.split('@')[1] }
const OFFICIAL_CLI = { '@hyperlane-xyz/cli': '44.0.2', node: '22.23.3' }
const EDR_VERSION = '0.22.0'
const HARDHAT = { hardhat: '3.18.0', '@nomicfoundation/edr': EDR_VERSION, [edrPackage()]: EDR_VERSION }

/** The native half of Hardhat's node. It asks for Node 22, so npm on Node 20 skips it unless it is named. */
function edrPackage() {
  const { platform, arch } = process
  return `@nomicfoundation/edr-${platform}-${arch}${platform === 'linux' ? '-gnu' : ''}`
}

// npm hands its settings down to scripts, and those of an outer `npm install -g` must not apply here.
const LOCAL_INSTALL = ['--global=false', '--location=project', '--include=optional', '--ignore-scripts=false']
const QUIET = ['--no-audit', '--no-fund', '--no-package-lock', '--no-update-notifier', '--loglevel=error']

async function ensureInstalled(label, folder, dependencies, flags = []) {
  const wanted = JSON.stringify({ private: true, dependencies })
  // Written last, so an interrupted install is done again.
  const receipt = join(folder, 'node_modules/.installed')
  if (existsSync(receipt) && readFileSync(receipt, 'utf8') === wanted) return
  announce(`Installing ${label}`)
  rmSync(join(folder, 'node_modules'), { recursive: true, force: true })
  mkdirSync(folder, { recursive: true })
  writeFileSync(join(folder, 'package.json'), wanted)
  await run('npm', ['install', '--prefix', folder, ...LOCAL_INSTALL, ...QUIET, ...flags])
  writeFileSync(receipt, wanted)
}

export function ensurePnpm() {
  return ensureInstalled(manifest.packageManager, TOOLS, PNPM)
}

export function ensureOfficialCli() {
  return ensureInstalled("Hyperlane's CLI, and Node 22 for it", join(TOOLS, 'official-cli'), OFFICIAL_CLI)
}

/** Hardhat runs on the Node 22 that comes with Hyperlane's CLI. */
export async function ensureHardhat() {
  await ensureOfficialCli()
  await ensureInstalled('Hardhat', join(TOOLS, 'hardhat'), HARDHAT)
}

/** Caches all that npm fetches when it installs Ferry, so that the install tests run offline. */
export function ensureNpmCache() {
  const folder = join(TOOLS, 'offline')
  const dependencies = { ...PNPM, ...manifest.devDependencies, ...manifest.optionalDependencies }
  return ensureInstalled('packages for the install tests', folder, dependencies, [
    `--cache=${join(folder, 'cache')}`,
  ])
}
