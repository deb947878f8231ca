import type { MatchingList } from '../../config/matching-list.ts'
import type { Config } from '../../config/types.ts'
import type { Controls } from '../controls.ts'

const withPattern = (lists: readonly MatchingList[]): MatchingList =>
  lists.flatMap((list) => list.filter(({ bodyRegex }) => bodyRegex !== undefined))

const listsOf = (owners: readonly { matchingList: MatchingList }[]): MatchingList[] =>
  owners.map(({ matchingList }) => matchingList)

/** The rules with a `bodyRegex` that decide whether, and how, a message is delivered. */
export function deliveryBodyRules(config: Config, { deny, gasRules }: Controls): MatchingList {
  return withPattern([
    config.whitelist,
    config.blacklist,
    config.protocols.cctp?.allowList ?? [],
    config.protocols.layerZero?.allowList ?? [],
    ...listsOf([...deny, ...gasRules, ...config.gasPaymentEnforcement]),
  ])
}

/** Those that name a message's app when it is indexed. */
export const appBodyRules = ({ metricAppContexts }: Config): MatchingList =>
  withPattern(listsOf(metricAppContexts))
