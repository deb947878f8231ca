import { ModuleType } from './module-types.ts'

/** Rough costs of `verify` plus calldata. They only rank an aggregation's children. */
export const GAS = {
  call: 5_000,
  signature: 6_500,
  merkleProof: 30_000,
  storageWrite: 25_000,
  /** What a delivery loses by not sharing a transaction. */
  ownTransaction: 21_000,
  gateway: 60_000,
  outbox: 150_000,
  calldataByte: 16,
  /** For a plug-in that gives no figure. */
  unknown: 100_000,
} as const

const LEAST_GAS: Record<number, number> = {
  [ModuleType.null]: GAS.call,
  [ModuleType.messageIdMultisig]: GAS.call + GAS.signature,
  [ModuleType.weightedMessageIdMultisig]: GAS.call + GAS.signature,
  [ModuleType.merkleRootMultisig]: GAS.call + GAS.signature + GAS.merkleProof,
  [ModuleType.weightedMerkleRootMultisig]: GAS.call + GAS.signature + GAS.merkleProof,
  [ModuleType.ccipRead]: GAS.gateway,
}

/** The least that an ISM of this type can cost, known before it is built. */
export function leastGas(moduleType: number | undefined): number {
  return LEAST_GAS[moduleType ?? -1] ?? 2 * GAS.call
}
