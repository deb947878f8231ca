import type { TransactionEvent } from '../../../core/events.ts'
import type { Change, Slot } from '../../../core/record.ts'
import { isRpcError } from '../../../core/rpc-error.ts'
import { describeOverspend, type Overspend } from '../../../core/spend-limit.ts'
import { bigMax, bigSum } from '../../../support/numbers.ts'
import { errorText } from '../../../support/text.ts'
import type { Signer } from '../signers/signer.ts'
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

/** Neither is set if a lane has no key, or something that a draft rests on has changed. */
export interface Issued {
  transactions?: Transaction[]
  overspend?: Overspend
}

const replacedBy = ({ base }: Draft): Transaction | undefined => ('raw' in base ? base : undefined)

async function overspendOf(
  outbox: Outbox,
  { base, carried }: Draft,
  maxCost: bigint,
  costAhead: bigint,
): Promise<Overspend | undefined> {
  const { chain, ports, lanes } = outbox
  const { perDay, perMessage } = chain.config.spendLimit
  if (perDay === undefined && perMessage === undefined) return undefined
  const others = lanes.flatMap(({ unmined }) => unmined).filter((transaction) => transaction !== base)
  const inFlight = costAhead + bigSum(others.map((transaction) => BigInt(transaction.maxCost)))
  const records = await ports.messages.getMany(carried.map(({ id }) => id))
  const weightOf = (id: string): number => carried.find((message) => message.id === id)?.gas ?? 0
  const messages = records.map((record) => ({ record, gas: weightOf(record.message.id) }))
  return ports.budget.check({ maxCost, messages, inFlight })
}

async function signVersion(outbox: Outbox, draft: Draft, cost: bigint, head: Block): Promise<Transaction> {
  const { base, payload, fees, carried, trial } = draft
  const old = replacedBy(draft)
  // An earlier version may still be the one that is mined.
  const maxCost = `${bigMax(cost, old && BigInt(old.maxCost))}`
  const signer = outbox.laneOf(base).signer as Signer
  const signed = await sign(signer, outbox.chain.chainId, base.nonce, payload, fees)
  return withVersion(base, { ...signed, maxCost }, carried, { trial, signedAtBlock: head.number })
}

/** Signs versions, if the budget allows their maximum cost, and stores all or none. The submitter signs nowhere else. */
export async function issue(outbox: Outbox, drafts: readonly Draft[], head: Block): Promise<Issued> {
  if (drafts.some(({ base }) => !outbox.laneOf(base).signer)) return {}
  const costs = await Promise.all(
    drafts.map(
      async ({ payload, fees, rollupFee }) =>
        maxCostOf(payload, fees) + (rollupFee ?? (await outbox.rollupFees.atMost(payload))),
    ),
  )
  return outbox.signing.run(async () => {
    const overspends = await Promise.all(
      drafts.map((draft, at) => overspendOf(outbox, draft, costs[at] as bigint, bigSum(costs.slice(0, at)))),
    )
    const overspend = overspends.find(Boolean)
    if (overspend) return { overspend }
    const versions = await Promise.all(
      drafts.map(async (draft, at) => ({
        old: replacedBy(draft),
        next: await signVersion(outbox, draft, costs[at] as bigint, head),
      })),
    )
    const changes = drafts.flatMap((draft) => draft.changes ?? [])
    return (await outbox.putAll(versions, head, changes))
      ? { transactions: versions.map(({ next }) => next) }
      : {}
  })
}

/** For a repricing or a no-op. If the budget forbids it, the lane says so. */
export async function issueAndBroadcast(
  outbox: Outbox,
  draft: Draft,
  event: TransactionEvent,
  head: Block,
): Promise<boolean> {
  const { transactions: [transaction] = [], overspend } = await issue(outbox, [draft], head)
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
