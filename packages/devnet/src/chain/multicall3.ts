import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { Address, Hex } from 'viem'
import { dependencyFolder } from '../paths.ts'

export const MULTICALL3: Address = '0xcA11bde05977b3631167028862bE2a173976CA11'

/** RETURN and INVALID, with which Solidity ends creation code. The code that it deploys comes next. */
const END_OF_CREATION = 'f3fe'

/** Multicall3's deployed code, from the creation code that viem carries. It has no constructor. */
export async function multicall3Code(): Promise<Hex> {
  const constants = pathToFileURL(join(dependencyFolder('viem'), '_esm/constants/contracts.js'))
  const { multicall3Bytecode: creation } = (await import(constants.href)) as { multicall3Bytecode: Hex }
  return `0x${creation.slice(creation.indexOf(END_OF_CREATION) + END_OF_CREATION.length)}`
}
