import { createHash, randomUUID } from 'node:crypto'
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join, posix } from 'node:path'
import type { Abi } from 'viem'
import { dependencyFolder, OWN_CONTRACTS, REPOSITORY_ROOT } from '../paths.ts'
import type { Artifact } from './artifact.ts'

interface CompilerOutput {
  errors?: { severity: string; formattedMessage: string }[]
  contracts?: Record<string, Record<string, { abi: Abi; evm: { bytecode: { object: string } } }>>
}

type Sources = Record<string, { content: string }>

const require = createRequire(import.meta.url)
const CACHE = join(REPOSITORY_ROOT, 'node_modules/.cache/ferry-solc')
const CORE = dependencyFolder('@hyperlane-xyz/core')
const IMPORT_ROOTS = {
  '@hyperlane-xyz/core/': CORE,
  '@openzeppelin/contracts/': join(CORE, 'dependencies/@openzeppelin-contracts-4.9.3/contracts'),
  '@openzeppelin/contracts-upgradeable/': join(
    CORE,
    'dependencies/@openzeppelin-contracts-upgradeable-4.9.3/contracts',
  ),
}
const IMPORT = /^import\s[^"';]*["']([^"']+)["']/gm

function locate(unit: string): string {
  const [prefix = '', root = OWN_CONTRACTS] =
    Object.entries(IMPORT_ROOTS).find(([candidate]) => unit.startsWith(candidate)) ?? []
  return join(root, unit.slice(prefix.length))
}

function collectSources(unit: string, sources: Sources = {}): Sources {
  if (unit in sources) return sources
  const content = readFileSync(locate(unit), 'utf8')
  sources[unit] = { content }
  for (const [, path = ''] of content.matchAll(IMPORT)) {
    collectSources(path.startsWith('.') ? posix.join(posix.dirname(unit), path) : path, sources)
  }
  return sources
}

/** Loading the compiler takes seconds, so its output is kept on disk under a hash of its input. */
function runCompiler(input: string): CompilerOutput {
  const { version } = require('solc/package.json') as { version: string }
  const cached = join(CACHE, `${createHash('sha256').update(version).update(input).digest('hex')}.json`)
  if (!existsSync(cached)) {
    const solc = require('solc') as { compile(input: string): string }
    mkdirSync(CACHE, { recursive: true })
    const draft = `${cached}.${randomUUID()}`
    writeFileSync(draft, solc.compile(input))
    renameSync(draft, cached)
  }
  return JSON.parse(readFileSync(cached, 'utf8'))
}

export function isOwnContract(name: string): boolean {
  return existsSync(join(OWN_CONTRACTS, `${name}.sol`))
}

function compileUnit(unit: string): CompilerOutput {
  const settings = {
    evmVersion: 'cancun',
    optimizer: { enabled: true },
    outputSelection: { [unit]: { '*': ['abi', 'evm.bytecode.object'] } },
  }
  const output = runCompiler(
    JSON.stringify({ language: 'Solidity', sources: collectSources(unit), settings }),
  )
  const errors = output.errors?.filter((error) => error.severity === 'error') ?? []
  if (errors.length > 0) throw new Error(errors.map((error) => error.formattedMessage).join('\n'))
  return output
}

/** Fills the disk cache for every file of `contracts/`, so that no later `compile` has to run the compiler. */
export function compileOwnContracts(): void {
  for (const unit of readdirSync(OWN_CONTRACTS)) if (unit.endsWith('.sol')) compileUnit(unit)
}

/** A contract of `contracts/<file>.sol`, which may import from `@hyperlane-xyz/core` and OpenZeppelin. */
export function compile(name: string, file: string = name): Artifact {
  const unit = `${file}.sol`
  const contract = compileUnit(unit).contracts?.[unit]?.[name]
  if (!contract) throw new Error(`${unit} has no contract named ${name}.`)
  return { abi: contract.abi, bytecode: `0x${contract.evm.bytecode.object}` }
}
