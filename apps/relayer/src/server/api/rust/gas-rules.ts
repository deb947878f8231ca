import * as z from 'zod'
import { parseInteger } from '../../../config/literals.ts'
import type { MatchingRule } from '../../../config/matching-list.ts'
import type { GasPolicy } from '../../../config/types.ts'
import { decided, decisionKey } from '../../../core/controls.ts'
import type { EngineParts } from '../../../engine/engine-parts.ts'
import { systemClock } from '../../../support/clock.ts'
import type { App } from '../app.ts'
import { HttpError } from '../errors.ts'
import { integerText, parsed } from '../fields.ts'
import { matchingList, withinRuleLimits } from '../matching-lists.ts'
import { replies } from '../openapi.ts'
import { tags } from './shapes.ts'

type Parts = Pick<EngineParts, 'config' | 'store'>

const POLICY_FORMS =
  'must be "None", {"Minimum": {"payment": "0x…"}}, {"BreakEven": {"margin": 1}} or ' +
  '{"OnChainFeeQuoting": {"gas_fraction_numerator": 1, "gas_fraction_denominator": 2}}.'

const wei = parsed('an amount in wei, in hex or decimal', (text) => {
  const amount = parseInteger(text)
  return amount !== undefined && amount >= 0n && amount < 2n ** 256n ? amount : undefined
})

const fraction = z.strictObject({
  gas_fraction_numerator: z.int().min(0),
  gas_fraction_denominator: z.int().min(1),
})

const policy = z
  .union(
    [
      z.literal('None'),
      z.strictObject({ Minimum: z.strictObject({ payment: wei }) }),
      z.strictObject({ OnChainFeeQuoting: fraction }),
      z.strictObject({
        BreakEven: z.strictObject({
          margin: z.number().min(0.01).max(1_000),
          exchangeRate: z.number().min(1e-12).max(1e12).optional(),
        }),
      }),
    ],
    { error: POLICY_FORMS },
  )
  .transform((given): GasPolicy => {
    if (given === 'None') return { type: 'none' }
    if ('Minimum' in given) return { type: 'minimum', payment: given.Minimum.payment }
    if ('BreakEven' in given) return { type: 'breakEven', ...given.BreakEven }
    const { gas_fraction_numerator, gas_fraction_denominator } = given.OnChainFeeQuoting
    return {
      type: 'onChainFeeQuoting',
      numerator: BigInt(gas_fraction_numerator),
      denominator: BigInt(gas_fraction_denominator),
    }
  })

function rustPolicy(given: GasPolicy): z.input<typeof policy> {
  if (given.type === 'none') return 'None'
  if (given.type === 'breakEven')
    return { BreakEven: { margin: given.margin, exchangeRate: given.exchangeRate } }
  if (given.type === 'minimum') return { Minimum: { payment: `0x${given.payment.toString(16)}` } }
  return {
    OnChainFeeQuoting: {
      gas_fraction_numerator: Number(given.numerator),
      gas_fraction_denominator: Number(given.denominator),
    },
  }
}

/** Rust lists its rules as debug text. JSON is text too, and can be posted back. */
const ruleText = (rule: MatchingRule): string => JSON.stringify(rule)

export function gasRuleRoutes(app: App, { store, config }: Parts): void {
  const listed = z.array(z.object({ policy: z.unknown(), matching_list: z.array(z.string()) }))
  const done = replies(z.object({}))

  app.get(
    '/igp_rules',
    {
      schema: {
        summary: 'The gas rules in force, in order: those added at run time, and then the config’s',
        tags,
        response: replies(z.object({ policies: z.record(z.string(), listed) })),
      },
    },
    async () => {
      const { gasRules } = await store.controls.refresh()
      const rules = [...gasRules, ...config.gasPaymentEnforcement].map((rule) => ({
        policy: rustPolicy(rule.policy),
        matching_list: rule.matchingList.map(ruleText),
      }))
      return { policies: Object.fromEntries(config.chains.map(({ name }) => [name, rules])) }
    },
  )

  const body = z.strictObject({ policy, matching_list: matchingList(config.ids) })
  app.post(
    '/igp_rules',
    {
      schema: {
        summary: 'Put a gas rule before all others. An empty list matches every message',
        tags,
        body,
        response: done,
      },
    },
    async ({ body: { policy, matching_list: matchingList } }) => {
      const rule = { policy, matchingList }
      await store.controls.update((controls) => {
        const edited = withinRuleLimits({ ...controls, gasRules: [rule, ...controls.gasRules] })
        return decided(edited, decisionKey.gasRules(rule), systemClock.now())
      })
      return {}
    },
  )

  const params = z.object({ index: integerText() })
  app.delete(
    '/igp_rules/:index',
    { schema: { summary: 'Delete a gas rule that was added at run time', tags, params, response: done } },
    async ({ params: { index } }) => {
      await store.controls.update((controls) => {
        const { gasRules } = controls
        const total = gasRules.length + config.gasPaymentEnforcement.length
        if (index >= total) throw new HttpError(404, `index must be below ${total}, the number of rules.`)
        const rule = gasRules[index]
        const edited = { ...controls, gasRules: gasRules.toSpliced(index, 1) }
        if (rule) return decided(edited, decisionKey.gasRules(rule), systemClock.now())
        const advice = 'Change it there, or POST a rule, which goes before it.'
        throw new HttpError(400, `Rule ${index} is in the config's gasPaymentEnforcement. ${advice}`)
      })
      return {}
    },
  )
}
