import { formatUnits } from 'viem/utils'
import type { Instruments } from './instruments.ts'

/** Today's spending on each chain that has a daily limit. */
export function spendMetrics(define: Instruments): void {
  const perChain = (name: string, help: string, read: (spent: bigint, limit: bigint) => bigint): void =>
    define.storedGauge({ name, labels: ['chain'], help }, (report, { chains }) => {
      for (const { config, spentToday } of chains) {
        const limit = config.spendLimit.perDay
        if (limit !== undefined)
          report(
            { chain: config.name },
            Number(formatUnits(read(spentToday, limit), config.nativeToken.decimals)),
          )
      }
    })
  perChain(
    'ferry_spent_today_tokens',
    'Spent since midnight UTC, on a chain that has a daily limit.',
    (spent) => spent,
  )
  perChain(
    'ferry_spend_limit_tokens',
    'That limit, `spendLimit.perDay`, in whole native tokens.',
    (_, limit) => limit,
  )
}
