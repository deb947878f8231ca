import type { ChainDriver } from '../../../core/chain-driver.ts'
import type { Obstacle } from '../../../core/record.ts'
import { describeOverspend, overDailyLimit } from '../../../core/spend-limit.ts'
import type { OutsideSpend } from '../../../server/api/v1/cost-types.ts'
import { ExitError } from '../../../support/exit.ts'
import { errorText } from '../../../support/text.ts'
import type { RelayerClient } from '../../client/relayer-client.ts'

export interface DailyLimitOptions {
  relayer: RelayerClient
  /** The operator named the relayer, so it is asked even where this config sets no limit. */
  named: boolean
  enforced: boolean
  note(line: string): void
}

const OVERRIDE = 'give --ignore-spend-limit'

/** The day's count is kept by the running relayer. This holds a transaction against it, and adds to it. */
export class DailyLimit {
  readonly #options: DailyLimitOptions

  constructor(options: DailyLimitOptions) {
    this.#options = options
  }

  async check(chain: ChainDriver, cost: bigint): Promise<Obstacle | undefined> {
    if (!this.#options.enforced || !this.#appliesTo(chain)) return undefined
    const spend = await this.#spendOn(chain)
    if (typeof spend === 'string')
      return {
        reason: 'not-attempted',
        detail: `Today’s spending on ${chain.name} is not known, so spendLimit.perDay cannot be kept. ${spend}`,
        remedy: `Name the live relayer with --url, or ${OVERRIDE}.`,
      }
    const overspend = [chain.config.spendLimit.perDay, spend.perDay]
      .map((perDay) => overDailyLimit(perDay, spend.today, cost))
      .find((found) => found !== undefined)
    return (
      overspend && {
        reason: 'over-budget',
        detail: `Its delivery ${describeOverspend(chain.config, overspend)}.`,
        remedy: `Wait until midnight UTC, raise the limit, or ${OVERRIDE}.`,
      }
    )
  }

  /** The transaction is out by now, so a failure is only noted. */
  async count(chain: ChainDriver, spend: Omit<OutsideSpend, 'destination'>): Promise<void> {
    if (!this.#appliesTo(chain)) return
    await this.#options.relayer
      .addCost({ ...spend, destination: chain.config.domainId })
      .catch((error: unknown) =>
        this.#options.note(`Its cost is not in today’s count for ${chain.name}. ${errorText(error)}`),
      )
  }

  #appliesTo({ config }: ChainDriver): boolean {
    return this.#options.named || config.spendLimit.perDay !== undefined
  }

  /** A string says why the relayer cannot tell. */
  async #spendOn({ name, config }: ChainDriver): Promise<{ today: bigint; perDay?: bigint } | string> {
    const { relayer } = this.#options
    try {
      const { chains, dryRun } = await relayer.status()
      if (dryRun) return `The relayer at ${relayer.url} is a dry run.`
      const spend = chains.find(({ domain }) => domain === config.domainId)?.spend
      if (!spend) return `The relayer at ${relayer.url} keeps no count for ${name}.`
      return { today: BigInt(spend.today), perDay: spend.perDay ? BigInt(spend.perDay) : undefined }
    } catch (error) {
      if (error instanceof ExitError) return error.message
      throw error
    }
  }
}
