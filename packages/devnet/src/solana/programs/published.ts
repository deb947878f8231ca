import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { dependencyFolder } from '../../paths.ts'

const NAMES = [
  'mailbox',
  'igp',
  'validatorAnnounce',
  'multisigIsm',
  'compositeIsm',
  'testIsm',
  'tokenNative',
  'tokenSynthetic',
  'tokenCollateral',
] as const

export type ProgramName = (typeof NAMES)[number]

let literals: Map<ProgramName, string> | undefined
const programs = new Map<ProgramName, Uint8Array>()

/** Hyperlane publishes its current builds only as array literals in its CLI's bundle, which is never run. */
function readLiterals(): Map<ProgramName, string> {
  const bundle = readFileSync(join(dependencyFolder('@hyperlane-xyz/cli'), 'bundle/index.js'))
  const table = bundle.lastIndexOf('const HYPERLANE_SVM_PROGRAM_BYTES = {')
  return new Map(
    NAMES.map((name) => {
      const entry = table === -1 ? -1 : bundle.indexOf(` ${name}: new Uint8Array([`, table)
      if (entry === -1) throw new Error(`The bundle of @hyperlane-xyz/cli has no program ${name}.`)
      return [name, bundle.toString('latin1', bundle.indexOf('[', entry) + 1, bundle.indexOf(']', entry))]
    }),
  )
}

export function publishedProgram(name: ProgramName): Uint8Array {
  literals ??= readLiterals()
  const program =
    programs.get(name) ?? new Uint8Array(JSON.parse(`[${literals.get(name)?.trimEnd().replace(/,$/, '')}]`))
  programs.set(name, program)
  return program
}
