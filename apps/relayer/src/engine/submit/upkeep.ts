import { budgetLevel } from '../../core/sending/spend-limit.ts'
import type { Market } from '../../core/sending/tx-adapter.ts'
import { budgetSignal, feesSignal, fundsSignal } from '../../core/signal-keys.ts'
import { FaultLog } from '../../support/log.ts'
import { errorText } from '../../support/text.ts'
import type { Lane, LaneParts } from './lane.ts'
import { reservedBy } from './ledger.ts'

const TICK_MS = 1_000
const BALANCE_MAX_AGE_MS = { routine: 60_000, short: 10_000 }
/** By what needs the market: nothing, the published price of gas, or messages over a spending limit. */
const MARKET_MAX_AGE_MS = { routine: 300_000, published: 60_000, budget: 10_000 }
/** The chain's indexer reads heads more often, so this costs a call only on a replica that does not index it. */
const HEAD_MAX_AGE_MS = 30_000

/** What a submitter does beside sending: it ends the waits for funds, fees and budget, and publishes its status. */
export class Upkeep {
  readonly #parts: LaneParts
  readonly #lanes: readonly Lane[]
  readonly #faults = new Map<Lane, FaultLog>()
  #market: (Market & { at: number }) | undefined
  #headAskedAt = Number.NEGATIVE_INFINITY

  constructor({ parts, lanes }: { parts: LaneParts; lanes: readonly Lane[] }) {
    this.#parts = parts
    this.#lanes = lanes
  }

  /** Returns how long to pause. It throws what a background task failed with, so that is logged and shows in health. */
  async step(): Promise<number> {
    const { chain, clock, ledger, tasks, transactions } = this.#parts
    const lanes = this.#lanes
    if (await transactions.takeResyncRequest()) for (const lane of lanes) lane.resync()
    await Promise.all([
      ...lanes.map((lane) => this.#checkLane(lane)),
      tasks.run('fees', () => this.#checkMarket()),
    ])

    const { failure } = tasks
    await transactions.publishStatus({
      updatedAt: clock.now(),
      lanes: lanes.filter((lane) => lane.hasKey || lane.transactions.length > 0).map((lane) => lane.status()),
      gasPrice: this.#gasPrice()?.toString(),
      reserved: `${reservedBy(ledger.unmined)}`,
      transactionsExpire: chain.tx.ordering.kind === 'expiry' || undefined,
      fault: failure ? errorText(failure) : undefined,
      surcharge: ledger.surcharge,
      expectedBalances: Object.fromEntries(
        lanes.flatMap(({ signer }) => {
          const amount = ledger.expectedBalances.get(signer)
          return amount === undefined ? [] : [[signer, `${amount}`]]
        }),
      ),
    })
    if (failure) throw failure
    return TICK_MS
  }

  /** The price of gas now, if that is known. */
  #gasPrice(): bigint | undefined {
    const { chain, clock } = this.#parts
    const now = clock.uptime()
    if (this.#market?.gasPrice === undefined) return undefined
    const { baseFee } = chain.activity()
    if (!baseFee)
      return now - this.#market.at < 2 * MARKET_MAX_AGE_MS.published ? this.#market.gasPrice : undefined
    if (now - this.#headAskedAt >= MARKET_MAX_AGE_MS.published) {
      this.#headAskedAt = now
      // Without an answer the base fee grows old, and is then left out.
      chain.head(HEAD_MAX_AGE_MS).catch(() => undefined)
    }
    return baseFee
  }

  async #checkLane(lane: Lane): Promise<void> {
    const { chain, log, signals } = this.#parts
    const key = fundsSignal(chain.config.domainId, lane.signer)
    const isAwaited = await signals.isAwaited(key)
    const usualAgeMs = BALANCE_MAX_AGE_MS[lane.short === undefined ? 'routine' : 'short']
    await lane.readBalance(isAwaited ? chain.config.blockTimeMs : usualAgeMs)
    if (isAwaited) await signals.release([{ key, level: Number(lane.balance?.amount ?? 0n) }])

    const faults = this.#faults.get(lane) ?? new FaultLog(log, `Signer ${chain.ids.showAccount(lane.signer)}`)
    this.#faults.set(lane, faults)
    const { problem } = lane.status()
    if (problem) faults.fail(problem)
    else faults.recover()
  }

  async #checkMarket(): Promise<void> {
    const { chain, clock, ledger, limits, signals } = this.#parts
    const { domainId } = chain.config
    const isAwaited = async (limit: keyof typeof limits): Promise<boolean> =>
      limits[limit] !== undefined && signals.isAwaited(budgetSignal(domainId, limit))
    const [awaitsFees, ...awaitsBudget] = await Promise.all([
      signals.isAwaited(feesSignal(domainId)),
      isAwaited('perDay'),
      isAwaited('perMessage'),
    ])
    const usual = this.#market?.gasPrice === undefined || chain.activity().baseFee ? 'routine' : 'published'
    const maxAgeMs = awaitsFees ? 0 : MARKET_MAX_AGE_MS[awaitsBudget.includes(true) ? 'budget' : usual]
    if (!this.#market || clock.uptime() - this.#market.at >= maxAgeMs)
      this.#market = { ...(await chain.tx.market(2 * chain.pollIntervalMs)), at: clock.uptime() }

    const { wait, offered } = this.#market
    if (awaitsFees && !wait) await signals.release([{ key: feesSignal(domainId), level: 0 }])
    if (!awaitsBudget.includes(true)) return
    const budgets = Object.entries((await ledger.allowances())([]))
    await signals.release(
      budgets.flatMap(([limit, left]) =>
        left === undefined ? [] : [{ key: budgetSignal(domainId, limit), level: budgetLevel(left, offered) }],
      ),
    )
  }
}
