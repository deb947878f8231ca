import type { ChainDriver } from '../../../core/chain-driver.ts'
import type { Obstacle } from '../../../core/record.ts'
import type { OutsideSpend } from '../../../server/api/v1/cost-types.ts'
import { ExitError } from '../../../support/exit.ts'
import { bigMin } from '../../../support/numbers.ts'
import { errorText } from '../../../support/text.ts'
import type { RelayerClient } from '../../client/relayer-client.ts'

export interface DailyLimitOptions {
  relayer: RelayerClient
  /** Whether the relayer is asked: the config sets a daily limit there, or the operator named the relayer. */
  countsOn(chain: ChainDriver): boolean
  enforced: boolean
  note(line: string): void
}

export const OVERRIDE = 'give --ignore-spend-limit'

/** The day's count is kept by the running relayer. This reads it, with the relayer's reservations, and adds to it. */
export class DailyLimit {
  readonly #options: DailyLimitOptions

  constructor(options: DailyLimitOptions) {
    this.#options = options
  }

  /** The limit that is tighter, of this config's and the relayer's, and what counts against it. */
  async read(chain: ChainDriver): Promise<{ perDay: bigint | undefined; spentToday: bigint } | Obstacle> {
    if (!this.#options.enforced || !this.#options.countsOn(chain))
      return { perDay: undefined, spentToday: 0n }
    const spend = await this.#spendOn(chain)
    if (typeof spend === 'string')
      return {
        reason: 'not-attempted',
        detail: `Today’s spending on ${chain.name} is not known, so spendLimit.perDay cannot be kept. ${spend}`,
        remedy: `Name the live relayer with --url, or ${OVERRIDE}.`,
      }
    const own = chain.config.spendLimit.perDay
    return { perDay: own === undefined ? spend.perDay : bigMin(own, spend.perDay), spentToday: spend.today }
  }

  /** The transaction is out by now, so a failure is only noted. */
  async count(chain: ChainDriver, spend: Omit<OutsideSpend, 'destination'>): Promise<void> {
    if (!this.#options.countsOn(chain)) return
    await this.#options.relayer
      .addCost({ ...spend, destination: chain.config.domainId })
      .catch((error: unknown) =>
        this.#options.note(`Its cost is not in today’s count for ${chain.name}. ${errorText(error)}`),
      )
  }

  /** A string says why the relayer cannot tell. */
  async #spendOn({ name, config }: ChainDriver): Promise<{ today: bigint; perDay?: bigint } | string> {
    const { relayer } = this.#options
    try {
      const { chains, dryRun } = await relayer.status()
      if (dryRun) return `The relayer at ${relayer.url} is a dry run.`
      const spend = chains.find(({ domain }) => domain === config.domainId)?.spend
      if (!spend) return `The relayer at ${relayer.url} keeps no count for ${name}.`
      const today = BigInt(spend.today) + BigInt(spend.reserved ?? 0)
      return { today, perDay: spend.perDay ? BigInt(spend.perDay) : undefined }
    } catch (error) {
      if (error instanceof ExitError) return error.message
      throw error
    }
  }
}
