import type { Hex } from 'viem'
import { sum } from '../../support/numbers.ts'
import type { EvmConfig } from './settings.ts'

export const TRANSACTION_GAS = 21_000
/** Covers state that changes between the simulation and the block. */
const BUFFER = 75_000
/** EIP-7825. Chains that lack it show so with an estimate above it. */
const TRANSACTION_GAS_CAP = 2 ** 24
const BATCH_GAS = 4_000_000

type Limits = Pick<EvmConfig, 'technicalStack' | 'transactionOverrides' | 'maxBatchSize'>

/** 4 for a zero byte and 16 for any other. */
export function calldataGas(data: Hex): number {
  let gas = 0
  for (let at = 2; at < data.length; at += 2)
    gas += data.charCodeAt(at) === 48 && data.charCodeAt(at + 1) === 48 ? 4 : 16
  return gas
}

/** Some chains report a limit of 0, which says nothing. */
export const blockGas = (reported: number): number => reported || Number.POSITIVE_INFINITY

/** The most gas that one transaction may have. */
export function gasCeiling(blockGasLimit: number, { transactionOverrides }: Limits): number {
  return Math.min(
    blockGas(blockGasLimit),
    Number(transactionOverrides.gasLimitCap ?? Number.POSITIVE_INFINITY),
  )
}

export function gasLimitFor(estimate: number, blockGasLimit: number, limits: Limits): number {
  const buffered =
    estimate + (limits.technicalStack === 'arbitrumnitro' ? Math.ceil(estimate / 10) : 0) + BUFFER
  const wanted = Math.max(buffered, Number(limits.transactionOverrides.gasLimit ?? 0))
  return Math.min(
    wanted,
    gasCeiling(blockGasLimit, limits),
    estimate > TRANSACTION_GAS_CAP ? wanted : TRANSACTION_GAS_CAP,
  )
}

/** What a batch needs, from what each of its calls used. */
export function batchEstimate(data: Hex, used: readonly number[]): number {
  const calldata = calldataGas(data)
  // Each level of calls holds back a 64th, and that matters for the heaviest call if it comes last.
  const execution = sum(used) * 1.02 + Math.max(...used) * 0.1
  // EIP-7623 charges a data-heavy transaction 2.5 times its calldata instead.
  return Math.ceil(TRANSACTION_GAS + Math.max(calldata + execution, calldata * 2.5))
}

/** Small enough to fill blocks tightly, unless the operator has asked for a size. */
export function batchGasTarget(blockGasLimit: number, limits: Limits): number {
  const room = Math.min(gasCeiling(blockGasLimit, limits), TRANSACTION_GAS_CAP) * 0.7
  return Math.floor(
    limits.maxBatchSize === undefined ? Math.min(room, BATCH_GAS, blockGas(blockGasLimit) / 3) : room,
  )
}

/** Room for a full batch, and for a call in it that uses far more gas than expected. */
export const simulationGas = (blockGasLimit: number): number =>
  Math.min(blockGas(blockGasLimit), TRANSACTION_GAS_CAP)
