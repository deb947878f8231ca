import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import type { Hex } from 'viem'
import { callRpc } from '../chain/rpc.ts'
import { dependencyFolder } from '../paths.ts'
import { switchableRecipientClass } from './switchable-recipient.ts'

export const SWITCHABLE_RECIPIENT = 'switchable_recipient'

/** Class hashes by name. */
export type Classes = Record<string, Hex>

const ARTIFACTS = join(dependencyFolder('@hyperlane-xyz/starknet-core'), 'dist/artifacts')

/** Each artifact is a module around one JSON value, which is quicker to parse than to import. */
function publishedClass(name: string): object {
  const source = readFileSync(join(ARTIFACTS, `${name}.contract_class.js`), 'utf8')
  const artifact = JSON.parse(source.slice(source.indexOf('{'), source.lastIndexOf('}') + 1))
  return { ...artifact, abi: JSON.stringify(artifact.abi), sierra_program_debug_info: undefined }
}

/**
 * Takes names such as `contracts_mailbox`. The node compiles and hashes the classes, where a declaring
 * transaction would need both hashes worked out here too.
 */
export async function declare(url: string, names: readonly string[]): Promise<Classes> {
  const classes = names.map((name) => ({
    contract_class: name === SWITCHABLE_RECIPIENT ? switchableRecipientClass() : publishedClass(name),
  }))
  const applied = await callRpc<{ classes: { class_hash: Hex }[] }>(url, 'devnet_applyStateDiff', {
    state_diff: {},
    classes,
  })
  await callRpc(url, 'devnet_createBlock')
  return Object.fromEntries(applied.classes.map(({ class_hash }, n) => [names[n], class_hash]))
}
