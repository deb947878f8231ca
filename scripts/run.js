// The root package's commands. They start from Node and npm alone, so they import no dependency.
import { mkdirSync } from 'node:fs'
import { resolve } from 'node:path'
import { undoLinkToTemporaryClone } from './global-install.js'
import { writeTarball } from './package.js'
import { ensureBuildPackages, ensureProgram } from './programs.js'
import { ROOT } from './project.js'
import { ensureReleases } from './released.js'
import { announce, run, StepError } from './shell.js'
import { ensureCommands, TEST_COMMANDS } from './system-packages.js'
import { ensureHardhat, ensureNpmCache, ensureOfficialCli } from './tools.js'
import {
  bundleRelayer,
  hasRelayerDependencies,
  installDependencies,
  installRelayerDependencies,
  runTask,
  runTypeScript,
} from './workspace.js'

/** What `npm run test:nodes` runs against. */
const NODE_PROGRAMS = ['geth', 'helm', 'weed', 'starknet-devnet']

async function build() {
  await installDependencies()
  await runTask('build')
}

/** A command that builds, runs `extraSteps`, and then hands its arguments to a TypeScript file. */
function program(entry, ...extraSteps) {
  return async (args) => {
    await ensureCommands(['redis-server'])
    await build()
    for (const step of extraSteps) await step()
    await runTypeScript(entry, args)
  }
}

async function test(vitestArgs) {
  await ensureCommands(TEST_COMMANDS)
  await build()
  await ensureOfficialCli()
  await ensureNpmCache()
  await ensureReleases()
  announce('Running the linters')
  await run('biome', ['check', '--error-on-warnings', '.'])
  await run('luacheck', ['--quiet', 'apps/relayer/src/store/lua'])
  await runTask('typecheck')
  announce('Running the tests')
  const namesProject = vitestArgs.some((arg) => arg.startsWith('--project'))
  await run('vitest', ['run', ...(namesProject ? [] : ['--project', '!nodes']), ...vitestArgs])
}

async function testNodes(vitestArgs) {
  await ensureCommands(['redis-server'])
  await build()
  await ensureHardhat()
  await getPrograms([])
  announce('Running the tests on geth, Hardhat and starknet-devnet, and of the Helm chart')
  await run('vitest', ['run', '--project', 'nodes', ...vitestArgs])
}

/** The validator listens on every interface, so these tests get a network of their own that has only loopback. */
async function testSolana(vitestArgs) {
  if (process.platform !== 'linux')
    throw new StepError('These tests need the network namespaces of Linux. Run them in a container or a VM.')
  await ensureCommands(['ip', 'unshare', 'redis-server'])
  await build()
  await ensureProgram('solana-test-validator')
  announce('Running the tests on a Solana validator')
  const isolated = ['--user', '--map-root-user', '--net', 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh']
  const config = ['--config', 'test/solana-validator/vitest.config.js']
  await run('unshare', [...isolated, 'vitest', 'run', ...config, ...vitestArgs])
}

/** Unit tests import sources and start no process, so they need neither a build nor a system package. */
async function testUnit(vitestArgs) {
  await installDependencies()
  announce('Running the unit tests')
  await run('vitest', ['run', '--project', 'unit', ...vitestArgs])
}

/** On its own, so that CI can do it while other tests run. */
async function getPrograms(names) {
  for (const name of names.length > 0 ? names : NODE_PROGRAMS) await ensureProgram(name)
}

async function pack([folder = ROOT]) {
  const destination = resolve(folder)
  mkdirSync(destination, { recursive: true })
  await installRelayerDependencies()
  await writeTarball(destination)
}

/** npm runs this twice when it installs from git, and pnpm runs it after its own install. */
async function prepare() {
  if (!hasRelayerDependencies()) await installRelayerDependencies()
  await bundleRelayer()
  undoLinkToTemporaryClone()
}

const COMMANDS = {
  build,
  bench: program('apps/bench/src/main.ts', ensureOfficialCli, ensureReleases),
  chaos: program('packages/devnet/src/chaos/main.ts'),
  demo: program('packages/devnet/src/demo/main.ts'),
  package: pack,
  prepare,
  'program-packages': () => ensureBuildPackages(NODE_PROGRAMS),
  programs: getPrograms,
  sweep: program('packages/devnet/src/sweep/main.ts'),
  test,
  'test:nodes': testNodes,
  'test:solana': testSolana,
  'test:unit': testUnit,
}

function checkNode() {
  const [major, minor] = process.versions.node.split('.').map(Number)
  if (major < 20 || (major === 20 && minor < 19)) {
    throw new StepError(`Ferry needs Node 20.19 or later, and this is ${process.version}.`)
  }
}

const [name, ...args] = process.argv.slice(2)
try {
  checkNode()
  if (!Object.hasOwn(COMMANDS, name)) {
    throw new StepError(`Usage: node scripts/run.js ${Object.keys(COMMANDS).join('|')} [arguments]`, 2)
  }
  await COMMANDS[name](args)
} catch (error) {
  if (!(error instanceof StepError)) throw error
  console.error(`\n${error.message}`)
  process.exitCode = error.exitCode
}
