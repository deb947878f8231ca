import { startTestValidator } from '../../packages/devnet/src/solana/real/test-validator.ts'

/** Vitest's global set-up. One validator serves every file, as each would keep much of a core busy. */
export async function setup(project) {
  const { stop, ...validator } = await startTestValidator()
  project.provide('solanaValidator', validator)
  return stop
}
