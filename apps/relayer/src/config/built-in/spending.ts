import { enter, isSet } from '../field.ts'
import type { Place } from '../field-types.ts'
import type { Config } from '../types.ts'

const FIX =
  'Try it first with --dry-run, or set warpRoutes, whitelist, gasPaymentEnforcement or a spendLimit on each such chain.'

/**
 * Two names and a key are enough to start on a built-in mainnet, where the default is to pay for every message.
 * Says so, unless the operator has chosen what to pay for. A gas policy of `none` that they wrote is such a choice.
 */
export function unlimitedSpending(root: Place, config: Config, mainnets: string[]): string | undefined {
  const hasGasPolicy = isSet(enter(root, 'gasPaymentEnforcement'))
  if (config.dryRun || config.warpRoutes || config.whitelist.length > 0 || hasGasPolicy) return undefined
  const unlimited = config.chains.filter(
    ({ name, spendLimit }) =>
      mainnets.includes(name) && (spendLimit.perDay ?? spendLimit.perMessage) === undefined,
  )
  if (unlimited.length === 0) return undefined
  const names = unlimited.map(({ name }) => name).join(', ')
  return `Ferry will not run like this: it would pay for everyone's messages to ${names}, with real funds. ${FIX}`
}
