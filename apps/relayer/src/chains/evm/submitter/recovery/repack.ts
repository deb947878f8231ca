import { sum } from '../../../../support/numbers.ts'
import { gasLimitFor, TRANSACTION_GAS } from '../../gas-limits.ts'
import type { Block } from '../../types.ts'
import type { Outbox } from '../outbox.ts'
import type { Simulation } from '../planning/batch-simulator.ts'
import { requestFor } from '../planning/estimate.ts'
import { needsOwnTransaction } from '../planning/grouping.ts'
import type { ReadyRecord } from '../planning/ready-record.ts'
import type { Payload } from '../signing.ts'
import type { CarriedMessage, Transaction } from '../transaction.ts'

/** A batch that has grown by more is not what the send gate admitted. */
const TOLERATED_GROWTH = 1.25

/** With `none-pass` each message now fails. With `unknown` the RPC gave no verdict. */
export type Repacked = { payload: Payload; carried: CarriedMessage[] } | 'none-pass' | 'unknown'

interface Candidate {
  record: ReadyRecord
  message: CarriedMessage
}

async function together(
  { chain, simulator }: Outbox,
  { signer }: Transaction,
  candidates: readonly Candidate[],
  count: number,
  head: Block,
): Promise<Repacked | undefined> {
  const batchable = candidates.filter(({ record }) => !needsOwnTransaction(record))
  if (!simulator || count < 2 || batchable.length < 2) return undefined
  const tried = batchable.slice(0, count)
  const simulations = await simulator.run(
    tried.map(({ record }) => record.progress.call),
    signer,
    head,
  )
  const passing = tried
    .map((candidate, at) => ({ ...candidate, simulation: simulations?.[at] as Simulation }))
    .filter(({ simulation }) => simulation?.success)
  if (passing.length < 2) return undefined
  const calls = passing.map(({ record }) => record.progress.call)
  const batch = await simulator.estimate(
    calls,
    passing.map(({ simulation }) => simulation),
    signer,
    head,
  )
  const admitted = sum(passing.map(({ record }) => record.progress.gasNeeded ?? 0)) + TRANSACTION_GAS
  if (!batch || batch.gas > admitted * TOLERATED_GROWTH) return undefined
  const gas = gasLimitFor(batch.gas, head.gasLimit, chain.config)
  const payload = { to: simulator.multicall, data: batch.data, value: 0n, gas }
  return { payload, carried: passing.map(({ message }) => message) }
}

async function firstAlone(
  { chain, ports, quoter }: Outbox,
  { signer }: Transaction,
  candidates: readonly Candidate[],
  head: Block,
): Promise<Repacked> {
  for (const { record, message } of candidates) {
    const { call } = record.progress
    const estimate = await quoter.priced.estimateGas(requestFor(call, signer), head, head.number)
    if (!estimate.success) {
      if (estimate.reverted) continue
      return 'unknown'
    }
    const needed = Math.max(estimate.gas, call.minGas ?? 0)
    if (await ports.gate.check(record, await quoter.quote(call, needed, head))) continue
    const gas = gasLimitFor(needed, head.gasLimit, chain.config)
    return {
      payload: { to: call.to, data: call.data, value: BigInt(call.value ?? 0), gas },
      carried: [message],
    }
  }
  return 'none-pass'
}

/** Simulates a transaction's messages again, in the order of `preferred`, and makes one call of up to `count` that pass. */
export async function repack(
  outbox: Outbox,
  transaction: Transaction,
  preferred: readonly CarriedMessage[],
  count: number,
  head: Block,
): Promise<Repacked> {
  const records = await outbox.recordsOf(transaction)
  const candidates = preferred.flatMap((message) => {
    const record = records.find((found) => found.message.id === message.id)
    return record?.progress.call && !record.orphaned ? [{ record: record as ReadyRecord, message }] : []
  })
  // Redis may have lost the records of a transaction that is sound.
  if (candidates.length === 0 && records.length < transaction.messages.length) return 'unknown'
  return (
    (await together(outbox, transaction, candidates, count, head)) ??
    firstAlone(outbox, transaction, candidates, head)
  )
}
