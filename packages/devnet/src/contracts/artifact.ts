import { readdirSync, readFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { runInThisContext } from 'node:vm'
import type { Abi, Hex } from 'viem'
import { dependencyFolder } from '../paths.ts'

export interface Artifact {
  abi: Abi
  /** Creation code; `0x` for an interface or an abstract contract. */
  bytecode: Hex
}

const FACTORIES = join(dependencyFolder('@hyperlane-xyz/core'), 'dist/typechain/factories')
const artifacts = new Map<string, Artifact>()
let factoryFiles: string[] | undefined

function factoryFile(name: string): string {
  factoryFiles ??= readdirSync(FACTORIES, { recursive: true, encoding: 'utf8' }).sort()
  const suffix = `/${name}__factory.js`
  const matches = factoryFiles.filter((file) => `/${file}`.endsWith(suffix))
  const file = matches.find((match) => match.startsWith('contracts/')) ?? matches[0]
  if (file === undefined) throw new Error(`@hyperlane-xyz/core has no contract named ${name}.`)
  return join(FACTORIES, file)
}

/**
 * A contract of `@hyperlane-xyz/core`. Where two share a name, put folders before it. The factories
 * import ethers, so their two constants are read without loading them as modules.
 */
export function artifact(name: string): Artifact {
  const known = artifacts.get(name)
  if (known) return known
  const file = factoryFile(name)
  const source = readFileSync(file, 'utf8')
  const abiLiteral = /^const _abi = (\[.*?^\]);/ms.exec(source)?.[1]
  if (abiLiteral === undefined) throw new Error(`${basename(file)} holds no ABI.`)
  const bytecode = (/^const _bytecode = "(0x\w*)"/m.exec(source)?.[1] ?? '0x') as Hex
  const found = { abi: runInThisContext(abiLiteral) as Abi, bytecode }
  artifacts.set(name, found)
  return found
}
