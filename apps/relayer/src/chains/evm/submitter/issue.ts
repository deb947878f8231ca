import type { TransactionEvent } from '../../../core/events.ts'
import type { Change, Slot } from '../../../core/record.ts'
import { isRpcError } from '../../../core/rpc-error.ts'
import { describeOverspend, type Overspend } from '../../../core/spend-limit.ts'
import { bigMax, bigSum } from '../../../support/numbers.ts'
import { errorText } from '../../../support/text.ts'
import type { Block } from '../types.ts'
import { afterBroadcast, slotsShownBy } from './attempt.ts'
import { afterSlotLimit } from './limits.ts'
import type { Outbox } from './outbox.ts'
import { markOf } from './patience.ts'
import type { Fees } from './pricing/fees.ts'
import { maxCostOf, type Payload, sign } from './signing.ts'
import { type CarriedMessage, type Transaction, type Trial, withVersion } from './transaction.ts'

/** One version of a nonce, before it is signed. */
export interface Draft {
  /** The transaction that it replaces, or the slot of a new one. */
  base: Transaction | Slot
  payload: Payload
  fees: Fees
  /** None for a no-op. */
  carried: readonly CarriedMessage[]
  trial?: Trial
  /** Stored in the same write. */
  changes?: Change[]
  /** A rollup's fees on top of gas, if the caller has asked for them already. */
  rollupFee?: bigint
}

/** Neither is set if the lane has no key, or something that the draft rests on has changed. */
export interface Issued {
  transaction?: Transaction
  overspend?: Overspend
}

async function overspendOf(
  outbox: Outbox,
  { base, carried }: Draft,
  maxCost: bigint,
): Promise<Overspend | undefined> {
  const { chain, ports, lanes } = outbox
  const { perDay, perMessage } = chain.config.spendLimit
  if (perDay === undefined && perMessage === undefined) return undefined
  const others = lanes.flatMap(({ unmined }) => unmined).filter((transaction) => transaction !== base)
  const inFlight = bigSum(others.map((transaction) => BigInt(transaction.maxCost)))
  const records = await ports.messages.getMany(carried.map(({ id }) => id))
  const weightOf = (id: string): number => carried.find((message) => message.id === id)?.gas ?? 0
  const messages = records.map((record) => ({ record, gas: weightOf(record.message.id) }))
  return ports.budget.check({ maxCost, messages, inFlight })
}

/** Signs a version, if the budget allows its maximum cost, and stores it. The submitter signs nowhere else. */
export async function issue(outbox: Outbox, draft: Draft, head: Block): Promise<Issued> {
  const { base, payload, fees, carried, trial, changes } = draft
  const { signer } = outbox.laneOf(base)
  if (!signer) return {}
  const old = 'raw' in base ? base : undefined
  const cost = maxCostOf(payload, fees) + (draft.rollupFee ?? (await outbox.rollupFees.atMost(payload)))
  return outbox.signing.run(async () => {
    const overspend = await overspendOf(outbox, draft, cost)
    if (overspend) return { overspend }
    // An earlier version may still be the one that is mined.
    const maxCost = `${bigMax(cost, old && BigInt(old.maxCost))}`
    const signed = { ...(await sign(signer, outbox.chain.chainId, base.nonce, payload, fees)), maxCost }
    const transaction = withVersion(base, signed, carried, { trial, signedAtBlock: head.number })
    return (await outbox.put(old, transaction, head, changes)) ? { transaction } : {}
  })
}

/** For a repricing or a no-op. If the budget forbids it, the lane says so. */
export async function issueAndBroadcast(
  outbox: Outbox,
  draft: Draft,
  event: TransactionEvent,
  head: Block,
): Promise<boolean> {
  const { transaction, overspend } = await issue(outbox, draft, head)
  outbox.laneOf(draft.base).overspend = overspend && describeOverspend(outbox.chain.config, overspend)
  if (transaction) await broadcast(outbox, transaction, event, head)
  return transaction !== undefined
}

/** Only for what is stored. It never rejects: the outcome is noted on the lane, for `nextStep` to act on. */
export async function broadcast(
  outbox: Outbox,
  transaction: Transaction,
  event: TransactionEvent,
  head: Block,
): Promise<void> {
  const { chain, ports } = outbox
  const { nonce, signer, fees, messages } = transaction
  const lane = outbox.laneOf(transaction)
  const before = lane.attempts.get(nonce) ?? { at: 0 }
  lane.attempts.set(nonce, { ...before, open: true })
  const ahead = lane.pending.filter((other) => other.nonce < nonce).length
  const error = await chain.broadcast(transaction.raw).then(
    () => undefined,
    (cause: unknown) => ({
      kind: isRpcError(cause) ? cause.kind : ('unavailable' as const),
      detail: errorText(cause),
    }),
  )
  const now = Date.now()
  const outcome = { fees, ahead, error, isNewCall: event !== 'resent' && event !== 'repriced' }
  if (lane.transactions.has(nonce))
    lane.attempts.set(nonce, afterBroadcast(before, outcome, markOf({ now, head })))
  const slots = slotsShownBy(before, outcome)
  if (slots) outbox.limits = afterSlotLimit(outbox.limits, signer, slots, now)
  ports.log.debug({ chain: chain.name, signer, nonce, messages: messages.length }, `Transaction ${event}`)
  outbox.report(event)
}

/** An empty write proves the lease first: a holder that wakes from a freeze must not revive what was since sent otherwise. */
export async function resend(outbox: Outbox, transaction: Transaction, head: Block): Promise<void> {
  await outbox.ports.transactions.write({})
  await broadcast(outbox, transaction, 'resent', head)
}
