import { RE2JS } from 're2js'
import type { Hex } from 'viem'
import * as z from 'zod'
import type { IdParser } from '../../config/id-parser.ts'
import { type MatchingList, type MatchingListOptions, parseMatchingList } from '../../config/matching-list.ts'
import { normalise } from '../../config/spelling.ts'
import { idsOf, showAccountOnAny } from '../../core/chain-ids.ts'
import type { Controls } from '../../core/controls.ts'
import type { Network } from '../../core/network.ts'
import { toJson } from '../../support/json.ts'
import { sum } from '../../support/numbers.ts'
import { HttpError } from './errors.ts'
import { LIMITS } from './limits.ts'

/** Compiling is what finds a pattern too large, so the text is bounded before that. */
function patternProblem(rules: readonly unknown[]): string | undefined {
  const patterns = rules
    .flatMap((rule) => (typeof rule === 'object' && rule !== null ? Object.entries(rule) : []))
    .filter(([key, value]) => normalise(key) === 'bodyregex' && typeof value === 'string' && value !== '*')
  if (patterns.length > LIMITS.patterns) return `may have at most ${LIMITS.patterns} rules with a bodyRegex.`
  if (sum(patterns.map(([, pattern]) => pattern.length)) > LIMITS.patternLength)
    return `may have at most ${LIMITS.patternLength} characters of bodyRegex.`
  return undefined
}

export const matchingList = (
  ids: IdParser,
  options?: MatchingListOptions,
): z.ZodType<MatchingList, unknown[]> =>
  z
    .array(z.unknown())
    .describe(
      'Rules with any of messageId, originDomain, destinationDomain, senderAddress, recipientAddress and ' +
        'bodyRegex, in any letter case.',
    )
    .transform((rules, context): MatchingList => {
      const problem = patternProblem(rules)
      const result = problem === undefined ? parseMatchingList(rules, ids, options) : undefined
      if (result?.ok) return result.list
      const message = problem ?? `is not a valid matching list: ${result?.problems.join(' ')}`
      context.addIssue({ code: 'custom', message, params: { fields: result?.fields } })
      return z.NEVER
    })

export const nonEmptyMatchingList = (
  ids: IdParser,
  options?: MatchingListOptions,
): z.ZodType<MatchingList, unknown[]> =>
  matchingList(ids, options).refine(
    (list) => list.length > 0,
    'is empty, so it matches nothing. [{}] matches every message.',
  )

/** With each address as its chain's users write it. A rule that names no domain may mean any relayed chain. */
export function shownMatchingList(list: MatchingList, network: Network): object[] {
  const show = (accounts: Hex[] | undefined, domains: readonly number[] = network.domains) => {
    const candidates = [...new Set(domains.map((domain) => idsOf(network, domain)))]
    return accounts?.map((account) => showAccountOnAny(account, candidates))
  }
  return list.map((rule) => ({
    ...rule,
    senderAddress: show(rule.senderAddress, rule.originDomain),
    recipientAddress: show(rule.recipientAddress, rule.destinationDomain),
  }))
}

/** Throws unless the run-time rules stay cheap enough to match against every message. */
export function withinRuleLimits(controls: Controls): Controls {
  const rules = [...controls.deny, ...controls.gasRules]
  const bytes = toJson(rules).length
  const refuse = (limit: string): HttpError =>
    new HttpError(409, `Deny rules and run-time gas rules may hold at most ${limit}. Delete a rule first.`)
  if (bytes > LIMITS.storedRuleBytes) throw refuse(`${LIMITS.storedRuleBytes} bytes`)
  const patterns = rules.flatMap((rule) => rule.matchingList.flatMap(({ bodyRegex }) => bodyRegex ?? []))
  if (sum(patterns.map((pattern) => RE2JS.compile(pattern).programSize())) > LIMITS.storedPatternSteps)
    throw refuse(`${LIMITS.storedPatternSteps} steps of bodyRegex`)
  return controls
}
