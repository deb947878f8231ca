// Outside programs that tests run against. A copy on the PATH is used; otherwise one is put in .tools/bin.
import { execFileSync } from 'node:child_process'
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { homedir } from 'node:os'
import { join } from 'node:path'
import { TOOLS } from './project.js'
import { announce, isOnPath, run, StepError } from './shell.js'
import { ensureCommands } from './system-packages.js'

/**
 * Go builds a program from its `module`, unless micromamba can take its `conda` package, which saves minutes.
 * A module that replaces a dependency can be built only from its own folder, where the program is `inModule`.
 * Cargo builds one from its `crate`, with the system packages that it `needs`. Only the `optimised` crates are
 * optimised, since doing all would take several times as long. It links a `library` from conda-forge, and skips the
 * build scripts in `prebuilt`, each with what it would have told Cargo.
 */
const PROGRAMS = {
  geth: { module: 'github.com/ethereum/go-ethereum/cmd/geth@v1.17.10' },
  helm: { module: 'helm.sh/helm/v4/cmd/helm@v4.3.2', conda: 'kubernetes-helm=4' },
  weed: {
    module: 'github.com/seaweedfs/seaweedfs@v0.0.0-20261109003541-7506e5f91cd6',
    inModule: './weed',
    conda: 'seaweedfs=4',
  },
  'solana-test-validator': {
    crate: 'agave-validator@3.1.12',
    needs: ['cc', 'make', 'pkg-config', 'libssl', 'clang', 'libclang', 'protoc'],
    library: { conda: 'rocksdb=9.9.3', variable: 'ROCKSDB_LIB_DIR' },
    // The first would compile protoc. Only the crate's other program uses jemalloc.
    prebuilt: { 'protobuf-src': 'rustc-env.INSTALL_DIR="/usr"', jemalloc: 'rustc-link-lib=[]' },
    optimised: [
      'blake3',
      'curve25519-dalek',
      'keccak',
      'libsecp256k1-core',
      'reed-solomon-erasure',
      'sha2',
      'solana-lattice-hash',
      'solana-ledger',
      'solana-sbpf',
    ],
  },
  'starknet-devnet': {
    crate: 'starknet-devnet@0.10.1',
    needs: ['cc', 'make', 'pkg-config', 'libssl'],
    optimised: [
      'blake2',
      'cairo-vm',
      'keccak',
      'lambdaworks-crypto',
      'lambdaworks-math',
      'num-bigint',
      'starknet-crypto',
      'starknet-types-core',
    ],
  },
}

const FOLDER = join(TOOLS, 'bin')
/** A Rust build takes so long that every checkout shares it. */
const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'ferry')

// Leaving out debug information shortens the build, and leaving out cgo spares it a C compiler.
const GO_FLAGS = ['-gcflags=all=-dwarf=false', '-ldflags=-s -w']
const GO_ENVIRONMENT = { GOBIN: FOLDER, CGO_ENABLED: '0' }

const CARGO_ENVIRONMENT = {
  CARGO_INCREMENTAL: '0',
  CARGO_PROFILE_DEV_DEBUG: 'false',
  CARGO_PROFILE_DEV_DEBUG_ASSERTIONS: 'false',
  CARGO_PROFILE_DEV_OVERFLOW_CHECKS: 'false',
  OPENSSL_NO_VENDOR: '1',
}

function requireCompiler(program, command, advice) {
  if (!isOnPath(command))
    throw new StepError(`Put ${program} on your PATH, or install ${advice} so that it can be built.`)
}

function installFromCondaForge(spec, prefix) {
  return run('micromamba', ['create', '-qy', '-p', prefix, '--override-channels', '-c', 'conda-forge', spec])
}

/** False when it cannot be had that way, and must be built. */
async function copyFromCondaForge(program, { conda }) {
  if (!conda || !isOnPath('micromamba')) return false
  announce(`Installing ${program} from conda-forge`)
  const prefix = join(TOOLS, 'conda')
  try {
    await installFromCondaForge(conda, prefix)
    copyFileSync(join(prefix, 'bin', program), join(FOLDER, program))
    return true
  } catch (error) {
    // An exit code above 128 is a signal, which must end the whole command.
    if (!(error instanceof StepError) || error.exitCode > 128) throw error
    return false
  } finally {
    rmSync(prefix, { recursive: true, force: true })
  }
}

async function buildWithGo(program, { module, inModule }) {
  requireCompiler(program, 'go', 'Go (https://go.dev/dl)')
  announce(`Building ${program} with Go, which takes some minutes`)
  const cwd = inModule && JSON.parse(execFileSync('go', ['mod', 'download', '-json', module])).Dir
  await run('go', ['install', ...GO_FLAGS, inModule ?? module], { cwd, env: GO_ENVIRONMENT })
}

const cacheOf = ({ crate }) => join(CACHE, crate)
const cachedCopy = (program, recipe) => join(cacheOf(recipe), 'bin', program)

/** Installs the recipe's library beside the program, and gives the variables that have Cargo link it. */
async function installLibrary(program, recipe) {
  if (!recipe.library) return {}
  requireCompiler(program, 'micromamba', 'micromamba (https://mamba.readthedocs.io)')
  const prefix = join(cacheOf(recipe), 'conda')
  await installFromCondaForge(recipe.library.conda, prefix)
  return {
    [recipe.library.variable]: join(prefix, 'lib'),
    // The C++ runtime must load ahead of the library's jemalloc, or `new` and `malloc` use two heaps and it crashes.
    RUSTFLAGS: '-Clink-arg=-Wl,-rpath,$ORIGIN/../conda/lib,--no-as-needed,-lstdc++',
  }
}

function cargoSettings({ optimised, prebuilt = {} }) {
  const host = /^host: (.+)$/m.exec(execFileSync('cargo', ['-vV'], { encoding: 'utf8' }))[1]
  return [
    ...optimised.map((name) => `profile.dev.package.${name}.opt-level=2`),
    ...Object.entries(prebuilt).map(([name, output]) => `target.${host}.${name}.${output}`),
  ].flatMap((setting) => ['--config', setting])
}

async function buildWithCargo(program, recipe) {
  requireCompiler(program, 'cargo', 'Rust (https://rustup.rs)')
  await ensureBuildPackages([program])
  const env = { ...CARGO_ENVIRONMENT, ...(await installLibrary(program, recipe)) }
  announce(`Building ${program} with Cargo into ${cacheOf(recipe)}, which can take half an hour`)
  // A build that fails or is interrupted leaves this folder, and the next one goes on from there.
  const target = join(cacheOf(recipe), 'target')
  const what = [recipe.crate, '--bin', program, '--locked', '--debug', '--force', '--quiet']
  const where = ['--root', cacheOf(recipe), '--target-dir', target]
  await run('cargo', ['install', ...what, ...where, ...cargoSettings(recipe)], { env })
  rmSync(target, { recursive: true, force: true })
}

async function install(program, recipe) {
  if (recipe.crate) {
    if (!existsSync(cachedCopy(program, recipe))) await buildWithCargo(program, recipe)
    symlinkSync(cachedCopy(program, recipe), join(FOLDER, program))
  } else if (!(await copyFromCondaForge(program, recipe))) await buildWithGo(program, recipe)
}

/** Installs the system packages of those of `programs` that Cargo has yet to build. */
export async function ensureBuildPackages(programs) {
  for (const program of programs) {
    const recipe = PROGRAMS[program]
    if (recipe.crate && !isOnPath(program) && !existsSync(cachedCopy(program, recipe)))
      await ensureCommands(recipe.needs)
  }
}

export async function ensureProgram(program) {
  if (isOnPath(program)) return
  if (!Object.hasOwn(PROGRAMS, program))
    throw new StepError(`${program} is not one of ${Object.keys(PROGRAMS).join(', ')}.`, 2)
  const recipe = PROGRAMS[program]
  const source = recipe.module ?? recipe.crate
  // Written last, so an interrupted build is done again.
  const receipt = join(FOLDER, `.${program}.built`)
  const isBuilt = existsSync(receipt) && readFileSync(receipt, 'utf8') === source
  if (isBuilt && existsSync(join(FOLDER, program))) return
  mkdirSync(FOLDER, { recursive: true })
  for (const stale of [receipt, join(FOLDER, program)]) rmSync(stale, { force: true })
  await install(program, recipe)
  writeFileSync(receipt, source)
}
