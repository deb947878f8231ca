/** IInterchainSecurityModule.Types: the types that have a built-in builder. */
export const ModuleType = {
  routing: 1,
  aggregation: 2,
  merkleRootMultisig: 4,
  messageIdMultisig: 5,
  null: 6,
  ccipRead: 7,
  arbitrumL2ToL1: 8,
  weightedMerkleRootMultisig: 9,
  weightedMessageIdMultisig: 10,
} as const

const NAMES = [
  'unused',
  'routing',
  'aggregation',
  'legacy multisig',
  'merkle-root multisig',
  'message-id multisig',
  'null',
  'CCIP-read',
  'Arbitrum L2 to L1',
  'weighted merkle-root multisig',
  'weighted message-id multisig',
  'OP L2 to L1',
  'Polymer',
]

export function moduleTypeName(moduleType: number | undefined): string {
  return moduleType === undefined ? 'unknown' : (NAMES[moduleType] ?? `type ${moduleType}`)
}
