import type { Hex } from '@ferry/codec'
import { within } from '@ferry/io/timing'
import type { TransactionEvent } from '../../../core/events.ts'
import type { Change, MessageRecord } from '../../../core/record.ts'
import { isRpcError, RpcError } from '../../../core/rpc-error.ts'
import { describeOverspend } from '../../../core/sending/spend-limit.ts'
import {
  type CarriedMessage,
  carriedBy,
  type Size,
  type Transaction,
  type Trial,
} from '../../../core/sending/transaction.ts'
import type { Plan, ReadyRecord } from '../../../core/sending/tx-adapter.ts'
import { chunk } from '../../../support/collections.ts'
import type { Lane } from '../lane.ts'
import { isCarriedBy, type Version } from '../ledger.ts'
import { needsOwnTransaction, type Planned } from '../planner.ts'
import { PATIENCE_MS } from '../tasks.ts'
import type { NonceLaneParts } from './nonces.ts'
import { hasWaited } from './patience.ts'
import { gapFillers, givesUp, type NextStep, nextStep, STALL_BLOCKS } from './stuck.ts'

/** More than a search from the largest batch down to one message takes. */
const STEPS_IN_A_ROW = 24
/** How many ready messages are tried in one message's place. Each stays with the nonce until that is mined. */
const MAX_FILLERS = 3
/** Unknown words may mean too low a price or too high a fee, so rebuilds go round these steps above the market. */
const REBUILD_RAISES = [0, 0, 3, 9]
/** The first size that passes becomes the limit. A refusal costs no fee step and no wait, so then the steps are small. */
const SHRINK = { refused: 3 / 4, otherwise: 1 / 2 }
/** A node behind a balancer may not have heard of a transaction that is younger than this. */
const SPREAD_MS = 200
/** An origin that is slower than this to say whether it still has a message does not hold up the lane. */
const ORIGIN_PATIENCE_MS = 10_000

type Contents = Pick<Version, 'plan' | 'carried' | 'trial'>

/** Gets a lane moving again: it takes the step that `nextStep` names for each transaction, and fills unknown nonces. */
export class Replacer {
  readonly #parts: NonceLaneParts
  readonly #lanes: readonly Lane[]
  readonly #foundDropped = new WeakSet<Transaction>()
  #dropsCheckedIn: number | undefined
  #gapsCheckedAt = Number.NEGATIVE_INFINITY

  constructor(parts: NonceLaneParts, lanes: readonly Lane[]) {
    this.#parts = parts
    this.#lanes = lanes
  }

  /** Only starts the work. `hasReady` says whether messages wait for a transaction. */
  start(hasReady: boolean): void {
    const { lane, nonces, tasks, sharesKeys } = this.#parts
    tasks.start(`pool of ${lane.signer}`, async () => {
      await this.#noticeDropped()
      if (lane.hasKey && !sharesKeys) await this.#fillUnknownNonces(hasReady)
    })
    tasks.start(`transactions of ${lane.signer}`, async () => {
      if (await this.#giveUp()) return
      for (const { nonce } of lane.pending) {
        await this.#advance(nonce, hasReady)
        const refusal = nonces.attempts.get(nonce)?.refusal
        // Later nonces wait their turn: none of them could be mined first.
        if (refusal && refusal.kind !== 'nonce-low') return
      }
    })
  }

  /** Prices a ready message to take the place of one that holds up the lane, if the caps allow that. */
  async standIn(old: Transaction, version: Version): Promise<Version[]> {
    const plan = await this.#outbidding(version.plan, old)
    return plan ? [{ ...version, plan, nonce: old.nonce, replaces: old, trial: this.#standInFor(old) }] : []
  }

  /** Lets another key take over the messages of one that is removed or drained. Returns whether it did. */
  async #giveUp(): Promise<boolean> {
    const { lane, nonces, ordering, settlement, instant } = this.#parts
    const [first] = lane.pending
    const carrying = lane.pending.filter(
      (transaction) => !transaction.released && transaction.messages.length > 0,
    )
    const hasAlternative = this.#lanes.some(
      (other) => other !== lane && other.hasKey && other.short === undefined,
    )
    if (!first || carrying.length === 0 || !hasAlternative) return false
    const { moved, attempts } = nonces
    if (!hasWaited(moved, STALL_BLOCKS, instant())) return false

    await lane.readBalance(STALL_BLOCKS * instant().blockTimeMs)
    const plan = ordering.planOf(first)
    const situation = {
      attempt: attempts.get(first.nonce),
      isUnderpriced: ordering.isUnderpriced(plan),
      moved,
    }
    const isDrained = lane.balance !== undefined && lane.balance.amount < plan.maxCost
    if (!givesUp(situation, { hasKey: lane.hasKey, hasAlternative, isDrained }, instant())) return false
    // A balance may be low because the transaction has just been mined.
    if ((await ordering.nonceAt(lane.signer, 'latest')) > first.nonce) return false
    if (isDrained && lane.hasKey) lane.short = plan.maxCost
    for (const transaction of carrying) await settlement.release(transaction)
    return true
  }

  async #advance(nonce: number, hasReady: boolean): Promise<void> {
    const { lane, ledger, nonces, ordering, planner, instant } = this.#parts
    for (let steps = 0; steps < STEPS_IN_A_ROW; steps++) {
      const { pending } = lane
      const transaction = pending.find((found) => found.nonce === nonce)
      // What was released is never sent again. Once its key has funds, a no-op takes its nonce.
      if (!transaction || (transaction.released && (!lane.hasKey || lane.short !== undefined))) return
      const plan = ordering.planOf(transaction)
      const situation = {
        transaction,
        attempt: nonces.attempts.get(nonce),
        carries: carriedBy(transaction).length,
        standing: planner.standingOf(plan),
        isUnderpriced: ordering.isUnderpriced(plan),
        isFirst: nonce === lane.minedNonce,
        holdsUpOthers: hasReady || pending.at(-1) !== transaction,
        moved: nonces.moved,
      }
      const step = nextStep(situation, instant())
      if (step === 'wait') return
      if (lane.hasKey && (await this.#replace(step, transaction, plan, hasReady))) continue
      // Whatever is not replaced, for want of the key, an estimate or room under the caps, is sent again as it is.
      await ledger.proveLease()
      if (ledger.at(transaction) === transaction) return lane.broadcast(transaction, 'resent')
    }
  }

  /** False if it made no other version. */
  async #replace(step: NextStep, old: Transaction, plan: Plan, hasReady: boolean): Promise<boolean> {
    const records = await this.#parts.ledger.recordsOf(old)
    const gone = await this.#goneAmong(records)
    if (await this.#isUnneeded(old, records, gone)) {
      if (await this.#cancel(old)) return true
      // Sending it again as it is would buy a revert.
      throw new RpcError('other', `the no-op for nonce ${old.nonce} could not be estimated or stored`)
    }
    try {
      const carriesGone = carriedBy(old).some(({ id }) => gone.has(id))
      if (carriesGone && step === 'resend') return await this.#rebuild(old)
      if (step === 'reprice') return await this.#reprice(old, plan)
      if (step === 'shrink') return await this.#shrink(old)
      if (step === 'rebuild') return await this.#rebuild(old)
      return step === 'give-way' && (await this.#giveWay(old, hasReady))
    } catch (error) {
      if (isRpcError(error)) return false
      throw error
    }
  }

  async #reprice(old: Transaction, current: Plan): Promise<boolean> {
    if (await this.#isAnothersNonce(old)) return false
    const plan = await this.#parts.ordering.outbid(current, current, false)
    return (
      plan !== undefined && this.#send(old, { plan, carried: carriedBy(old), trial: old.trial }, 'repriced')
    )
  }

  /** A running relayer may have reached the pool first with this nonce. A higher fee would push its transaction out. */
  async #isAnothersNonce({ signer, nonce }: Transaction): Promise<boolean> {
    const { nonces, ordering, sharesKeys } = this.#parts
    const { taken, refusal } = nonces.attempts.get(nonce) ?? {}
    if (!sharesKeys || taken || refusal?.kind !== 'underpriced') return false
    return (await ordering.nonceAt(signer, 'pending')) > nonce
  }

  async #shrink(old: Transaction): Promise<boolean> {
    const carried = carriedBy(old)
    const kind = this.#parts.nonces.attempts.get(old.nonce)?.refusal?.kind
    const share = SHRINK[kind === 'other' || kind === 'range' ? 'refused' : 'otherwise']
    const part = await this.#replan(
      old,
      carried,
      Math.min(carried.length - 1, Math.ceil(carried.length * share)),
    )
    if (typeof part === 'string') return part === 'none-pass' && this.#cancel(old)
    const plan = (await this.#outbidding(part.plan, old)) ?? part.plan
    return this.#send(
      old,
      { ...part, plan, trial: { kind: 'shrunk', refused: this.#refusedSize(old) } },
      'rebuilt',
    )
  }

  async #rebuild(old: Transaction): Promise<boolean> {
    const { chain, nonces, ordering, instant } = this.#parts
    const { searches, taken } = nonces.attempts.get(old.nonce) ?? {}
    const count = searches?.count ?? 0
    nonces.amendAttempt(old, { searches: { count: count + 1, last: instant() } })
    const whole = await this.#replan(old, old.messages, chain.tx.batching?.size() ?? 1)
    if (whole === 'unknown') return false
    const contents = whole === 'none-pass' ? await this.#noOp() : whole
    if (!contents) return false

    let { plan } = contents
    let over = taken ? ordering.planOf(taken) : plan
    const raises = Math.max(taken ? 1 : 0, REBUILD_RAISES[count % REBUILD_RAISES.length] ?? 0)
    for (let done = 0; done < raises; done++) over = plan = (await ordering.outbid(plan, over, false)) ?? plan
    return this.#send(old, { ...contents, plan }, whole === 'none-pass' ? 'no-op' : 'rebuilt')
  }

  /** A ready message that takes the nonce costs nothing, unlike a no-op. */
  async #giveWay(old: Transaction, hasReady: boolean): Promise<boolean> {
    const { lane, nonces, ordering, instant } = this.#parts
    const { vacantSince, fillers = 0 } = nonces.attempts.get(old.nonce) ?? {}
    const canOutbid = (await this.#outbidding(ordering.planOf(old), old)) !== undefined
    if (canOutbid && hasReady && !vacantSince && fillers < MAX_FILLERS) {
      nonces.amendAttempt(old, { vacantSince: instant(), fillers: fillers + 1 })
      return true
    }
    nonces.amendAttempt(old, { vacantSince: undefined })
    const holdsUpOthers = hasReady || lane.pending.at(-1)?.nonce !== old.nonce
    return canOutbid && holdsUpOthers && this.#cancel(old, this.#standInFor(old))
  }

  /** Puts a no-op in its place. */
  async #cancel(old: Transaction, trial?: Trial): Promise<boolean> {
    const noOp = await this.#noOp()
    const plan = noOp && ((await this.#outbidding(noOp.plan, old)) ?? noOp.plan)
    return plan !== undefined && this.#send(old, { plan, carried: [], trial }, 'no-op')
  }

  /** The ids of those that are no longer on their origin. */
  async #goneAmong(records: readonly MessageRecord[]): Promise<Set<Hex>> {
    const { isDispatchGone } = this.#parts
    const idIfGone = async (record: MessageRecord): Promise<Hex[]> => {
      const asked = record.orphaned || isDispatchGone?.(record).catch(() => false)
      return (await within(Promise.resolve(asked), ORIGIN_PATIENCE_MS)) ? [record.message.id] : []
    }
    return new Set((await Promise.all(records.map(idIfGone))).flat())
  }

  /** Whether it is no no-op, and every message of it has gone on without it, been delivered, or been reorged away. */
  async #isUnneeded(old: Transaction, records: MessageRecord[], gone: ReadonlySet<Hex>): Promise<boolean> {
    const { protocols, instant } = this.#parts
    if (carriedBy(old).length === 0) return false
    if (old.released) return true
    const unneeded = records.map(
      (record) =>
        gone.has(record.message.id) ||
        protocols.named(record.message.protocol)?.isDone(record, instant().block),
    )
    const answers = await within(Promise.all(unneeded), PATIENCE_MS).catch(() => undefined)
    return records.length === old.messages.length && (answers?.every(Boolean) ?? false)
  }

  /**
   * Simulates these messages of a transaction again, and plans up to `count` that pass. One of them may be what the
   * node minds, so each search starts from another. With `unknown` the RPC gave no verdict.
   */
  async #replan(
    old: Transaction,
    messages: readonly CarriedMessage[],
    count: number,
  ): Promise<Contents | 'none-pass' | 'unknown'> {
    const { ledger, nonces, planner } = this.#parts
    const stored = await ledger.recordsOf(old)
    const gone = await this.#goneAmong(stored)
    const first = (nonces.attempts.get(old.nonce)?.searches?.count ?? 0) % Math.max(1, messages.length)
    const records = [...messages.slice(first), ...messages.slice(0, first)]
      .flatMap(({ id }) => stored.find(({ message }) => message.id === id) ?? [])
      .filter(
        (record): record is ReadyRecord =>
          isCarriedBy(record, old) && !!record.progress.call && !gone.has(record.message.id),
      )
    // The store may have lost the records of a transaction that is sound.
    if (records.length === 0 && messages.length > 0 && !stored.some((record) => isCarriedBy(record, old)))
      return 'unknown'

    const plans: Planned[] = []
    const rejections: Change[] = []
    const order = {
      signer: old.signer,
      accept: plans.push.bind(plans),
      reject: rejections.push.bind(rejections),
    }
    const batchable = records.filter((record) => !needsOwnTransaction(record))
    for (const group of [...chunk(batchable, count), ...chunk(records.filter(needsOwnTransaction), 1)]) {
      await planner.plan(group, order)
      const [largest] = plans.sort((a, b) => b.items.length - a.items.length)
      if (largest)
        return {
          plan: largest.plan,
          carried: largest.items.map(({ record, gas }) => ({ id: record.message.id, gas })),
        }
      if (rejections.some(({ reason }) => reason === 'rpc-unavailable' || reason === 'fee-above-cap'))
        return 'unknown'
    }
    return 'none-pass'
  }

  async #noOp(): Promise<Contents | undefined> {
    const plan = await this.#parts.ordering.noOp(this.#parts.lane.signer)
    return plan && { plan, carried: [] }
  }

  /** A smaller plan, priced to replace whatever a node holds at `old`'s nonce; `undefined` when the caps forbid that. */
  async #outbidding(plan: Plan, old: Transaction): Promise<Plan | undefined> {
    const { nonces, ordering } = this.#parts
    const attempt = nonces.attempts.get(old.nonce)
    // What this process has not offered, a node may hold all the same.
    const taken = attempt ? attempt.taken : old
    return taken ? ordering.outbid(plan, ordering.planOf(taken), true) : plan
  }

  /** Its size is not blamed for a refusal that the node put down to funds. */
  #refusedSize(old: Transaction): Size | undefined {
    const { nonces, ordering } = this.#parts
    const { gas, bytes } = ordering.planOf(old)
    return nonces.attempts.get(old.nonce)?.refusal?.kind === 'no-funds' ? undefined : { gas, bytes }
  }

  #standInFor(old: Transaction): Trial {
    return { kind: 'stand-in', refused: this.#refusedSize(old), setAside: carriedBy(old)[0]?.id }
  }

  /** If the budget forbids the version, the lane says so. */
  async #send(base: Transaction | number, contents: Contents, event: TransactionEvent): Promise<boolean> {
    const { chain, lane, nonces } = this.#parts
    const place = typeof base === 'number' ? { nonce: base } : { nonce: base.nonce, replaces: base }
    const { stored, obstacle } = await lane.issue([{ ...contents, ...place, signer: lane.signer }])
    nonces.overspend = typeof obstacle === 'object' ? describeOverspend(chain.config, obstacle) : undefined
    for (const transaction of stored) await lane.broadcast(transaction, event)
    return stored.length > 0
  }

  /** Has what missed a block sent again at once, if the pool lacks it. Only once each, because some nodes show no pool at all. */
  async #noticeDropped(): Promise<void> {
    const { lane, nonces, ordering, instant } = this.#parts
    const { at, block } = instant()
    const late = lane.pending.filter((transaction) => {
      const attempt = nonces.attempts.get(transaction.nonce)
      const isTaken = attempt && !attempt.open && !attempt.refusal && at - attempt.at >= SPREAD_MS
      return isTaken && block > transaction.signedAtBlock && !this.#foundDropped.has(transaction)
    })
    if (late.length === 0 || this.#dropsCheckedIn === block || late.every(({ released }) => released)) return
    this.#dropsCheckedIn = block
    const poolNonce = await ordering.nonceAt(lane.signer, 'pending')
    for (const transaction of late.filter(({ nonce }) => nonce >= poolNonce)) {
      this.#foundDropped.add(transaction)
      nonces.amendAttempt(transaction, { dropped: true })
    }
  }

  async #fillUnknownNonces(hasReady: boolean): Promise<void> {
    const { chain, lane, log, nonces, ordering, instant } = this.#parts
    const now = instant()
    const patience = nonces.isBehindBarrier ? STALL_BLOCKS : 1
    if (nonces.unknownNonces.length === 0 || !hasWaited(nonces.moved, patience, now)) return
    if (now.at - this.#gapsCheckedAt < now.blockTimeMs) return
    this.#gapsCheckedAt = now.at
    nonces.notePool(await ordering.nonceAt(lane.signer, 'pending'), now.at)

    const { offered, noOps } = gapFillers(nonces, hasReady, now)
    nonces.offeredGaps = offered
    const noOp = noOps.length > 0 && (await this.#noOp())
    if (!noOp) return
    log.warn(
      { signer: chain.ids.showAccount(lane.signer) },
      `Nonces ${noOps.join(', ')} block this key. No-ops take their place.`,
    )
    for (const nonce of noOps) if (!(await this.#send(nonce, noOp, 'no-op'))) return
  }
}
