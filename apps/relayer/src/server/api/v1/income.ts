import type { Hex } from '@ferry/codec'
import { ReadCache } from '@ferry/io/read-cache'
import { withDeadline } from '@ferry/io/timing'
import { loadBuiltIn } from '../../../config/built-in/chains.ts'
import { assetOf } from '../../../config/built-in/tokens.ts'
import type { ChainDriver } from '../../../core/chain-driver.ts'
import { idsOf } from '../../../core/chain-ids.ts'
import { type Currency, NATIVE, OTHER_TOKENS, partialDays } from '../../../core/income/ledger.ts'
import type { Holding } from '../../../core/income/paymaster.ts'
import { union } from '../../../core/indexing/spans.ts'
import { DAY_MS } from '../../../core/sending/costs.ts'
import type { EngineParts } from '../../../engine/engine-parts.ts'
import type { DayIncome, KnownIncome } from '../../../store/income.ts'
import { systemClock } from '../../../support/clock.ts'
import { groupBy } from '../../../support/collections.ts'
import { bigSum } from '../../../support/numbers.ts'
import { errorText } from '../../../support/text.ts'
import type { CostReport, CostRow, IncomeRow, PaymasterRow } from './cost-types.ts'
import { tokenTotals } from './income-totals.ts'

type Parts = Pick<EngineParts, 'store' | 'network' | 'protocols'>

/** A failure is kept as long as an answer, so no number of requests makes more calls than one does. */
const READING_KEEP_MS = 15_000
const READING_PATIENCE_MS = 4_000

type Reading = (Holding & { readAt: number }) | { problem: string }

/** A paymaster and one currency, with what it was paid in the period. */
interface Account extends KnownIncome {
  currency: Currency
  paid: DayIncome[]
}

const keyOf = ({ domain, paymaster }: Pick<KnownIncome, 'domain' | 'paymaster'>): string =>
  `${domain} ${paymaster}`

/** Adds income to a report of costs. It asks the chains for balances, and only when someone looks. */
export class IncomeReports {
  readonly #parts: Parts
  readonly #readings = new ReadCache<Reading>({ max: 10_000, ttl: READING_KEEP_MS })

  constructor(parts: Parts) {
    this.#parts = parts
  }

  async of(
    days: readonly string[],
    paid: readonly DayIncome[],
    costs: readonly CostRow[],
  ): Promise<Pick<CostReport, 'income' | 'paymasters' | 'totals'>> {
    const [accounts, keys, builtIn] = await Promise.all([this.#accounts(paid), this.#keys(), loadBuiltIn()])
    const paymasters = await Promise.all(accounts.map((account) => this.#rowOf(account, days, keys)))
    const income = accounts.flatMap((account, at): IncomeRow[] => {
      const { chain, paymaster, token, tokenAddress, partialDays } = paymasters[at] as PaymasterRow
      return account.paid.map(({ day, amount, payments }) => ({
        ...{ day, chain, paymaster, token, tokenAddress, payments: Number(payments) },
        income: account.currency === OTHER_TOKENS ? undefined : `${amount}`,
        isPartial: partialDays.includes(day),
      }))
    })
    const assets = new Map(
      this.#parts.network.chains.map(({ name, config }) => [name, assetOf(config, builtIn)]),
    )
    return {
      income: income.sort((a, b) => a.day.localeCompare(b.day)),
      paymasters,
      totals: tokenTotals(costs, paymasters, assets),
    }
  }

  /** The paymasters of the config, and any other that was paid in the period. */
  async #accounts(paid: readonly DayIncome[]): Promise<Account[]> {
    const { store, network, protocols } = this.#parts
    const stored = new Map((await store.income.known()).map((known) => [keyOf(known), known]))
    const configured = network.chains.flatMap((chain) =>
      (protocols.paymasters(chain)?.accounts ?? []).map((paymaster) => ({
        domain: chain.config.domainId,
        paymaster,
      })),
    )
    const payments = groupBy(paid, keyOf)
    return [...new Map([...configured, ...paid].map((one) => [keyOf(one), one]))].flatMap(
      ([key, { domain, paymaster }]) => {
        const { known = [], tokens = [] } = stored.get(key) ?? {}
        const own = groupBy(payments.get(key) ?? [], ({ currency }) => currency)
        return [...new Set<Currency>([NATIVE, ...tokens, ...own.keys()])].map((currency) => ({
          ...{ domain, paymaster, known, tokens, currency },
          paid: own.get(currency) ?? [],
        }))
      },
    )
  }

  /** Those that any replica sends from, on any chain. */
  async #keys(): Promise<Set<string>> {
    const { store, network } = this.#parts
    const statuses = await Promise.all(network.domains.map((domain) => store.lanes(domain).status()))
    return new Set([
      ...statuses.flatMap((status) => status?.lanes.map(({ signer }) => signer) ?? []),
      ...network.domains.flatMap((domain) => network.signers(domain).map(({ address }) => address)),
    ])
  }

  async #rowOf(account: Account, days: readonly string[], keys: ReadonlySet<string>): Promise<PaymasterRow> {
    const { network } = this.#parts
    const { domain, paymaster, currency, known, paid } = account
    const chain = network.find(domain)
    const { showAccount } = idsOf(network, domain)
    const reading = await this.#read(chain, paymaster, currency)
    const holding = 'problem' in reading ? undefined : reading
    const [start, end] = [Date.parse(days[0] ?? ''), Date.parse(days.at(-1) ?? '') + DAY_MS]
    const isKnown = paid.length > 0 || known.some(({ from, to }) => from < end && to >= start)
    return {
      chain: network.nameOf(domain),
      paymaster: showAccount(paymaster),
      beneficiary: holding && showAccount(holding.beneficiary),
      beneficiaryIsKey: holding && keys.has(holding.beneficiary),
      token: currency === NATIVE ? chain?.config.nativeToken : holding?.token,
      tokenAddress: currency === NATIVE ? undefined : currency,
      payments: Number(bigSum(paid.map(({ payments }) => payments))),
      income:
        isKnown && currency !== OTHER_TOKENS ? `${bigSum(paid.map(({ amount }) => amount))}` : undefined,
      knownFrom: union(known).at(-1)?.from,
      partialDays: partialDays(known, days, systemClock.now()),
      unclaimed: holding && `${holding.unclaimed}`,
      readAt: holding?.readAt,
      problem: 'problem' in reading ? reading.problem : undefined,
    }
  }

  async #read(chain: ChainDriver | undefined, paymaster: Hex, currency: Currency): Promise<Reading> {
    const { network, protocols } = this.#parts
    const reader = chain && protocols.paymasters(chain)?.reader
    if (!chain || !reader) return { problem: 'It is no longer in the config' }
    if (currency === OTHER_TOKENS) return { problem: 'It has been paid in too many tokens to list' }
    const { domainId } = chain.config
    const notJoined = network.problem(domainId)
    if (notJoined) return { problem: `${chain.name} has not joined: ${notJoined}` }
    const ask = async (): Promise<Reading> => ({
      ...(await reader.holding(paymaster, currency === NATIVE ? undefined : currency)),
      readAt: systemClock.now(),
    })
    return this.#readings.get(`${domainId} ${paymaster} ${currency}`, () =>
      withDeadline(ask, READING_PATIENCE_MS, 'no answer came in time').catch((error: unknown) => ({
        problem: `An RPC request failed: ${errorText(error)}`,
      })),
    )
  }
}
