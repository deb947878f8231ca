// What the routes on spending reply. Amounts are decimal strings, in the smallest unit of a chain's token.
import { z } from 'zod'

const Token = z.object({ symbol: z.string(), decimals: z.int() })

export const CostRow = z.object({
  day: z.string().describe('A UTC day, as in 2026-01-31.'),
  origin: z.string().optional().describe('Absent for transactions that carried no message, such as no-ops.'),
  destination: z.string(),
  app: z.string().describe('The name from metricAppContexts.'),
  messages: z.int().describe('Deliveries by Ferry that became final.'),
  paid: z.string().describe('What senders paid for those, in the origin’s token.'),
  spent: z.string().describe('In the destination’s token.'),
  wasted: z.string().describe('The part of `spent` that delivered nothing.'),
  // The commands read replies with these schemas too, and an older relayer does not send this field.
  estimated: z
    .string()
    .default('0')
    .describe('The part of `spent` that the chain did not prove. The true cost may be lower.'),
  paidToken: Token.optional().describe('Absent when the chain is not configured.'),
  spentToken: Token.optional(),
})
export type CostRow = z.infer<typeof CostRow>

const inToken = {
  token: Token.optional().describe('Absent when it is not known.'),
  tokenAddress: z
    .string()
    .optional()
    .describe('Set for an ERC-20 fee token. It is `other` for all those beyond a paymaster’s first 16.'),
}
const payments = z.int().describe('How many payments make up `income`.')

export const IncomeRow = z.object({
  day: z.string().describe('The UTC day of the payments’ blocks.'),
  chain: z.string(),
  paymaster: z.string(),
  ...inToken,
  payments,
  income: z.string().optional(),
  isPartial: z.boolean().describe('Some of that day is not counted.'),
})
export type IncomeRow = z.infer<typeof IncomeRow>

export const PaymasterRow = z.object({
  chain: z.string(),
  paymaster: z.string(),
  beneficiary: z.string().optional().describe('Who a claim pays now.'),
  beneficiaryIsKey: z.boolean().optional().describe('Whether that is one of the keys that Ferry sends from.'),
  ...inToken,
  payments,
  income: z
    .string()
    .optional()
    .describe(
      'All that it was paid in the period, for any message. Absent when none of the period is counted.',
    ),
  knownFrom: z
    .int()
    .optional()
    .describe('Since when its income is counted, in Unix milliseconds. It is 0 for the chain’s first block.'),
  partialDays: z.array(z.string()).describe('The days of the period, up to today, that are not all counted.'),
  unclaimed: z.string().optional().describe('What a claim would send now. Absent when it cannot be read.'),
  readAt: z.int().optional().describe('When that was read, in Unix milliseconds.'),
  problem: z.string().optional().describe('Why it cannot be.'),
})
export type PaymasterRow = z.infer<typeof PaymasterRow>

export const TokenTotal = z.object({
  ...inToken,
  chains: z.array(z.string()).describe('Those that have this token. Amounts have the most decimals of any.'),
  income: z.string().optional().describe('Absent when none of the period is counted.'),
  incomeElsewhere: z
    .string()
    .describe('The part of `income` whose beneficiary is not known to be one of Ferry’s keys.'),
  isPartial: z.boolean().describe('Some days’ income is not counted, so `income` and `net` may be too low.'),
  spent: z.string(),
  estimated: z.string().describe('The part of `spent` that the chain did not prove.'),
  net: z.string().optional().describe('`income` less `spent`. Absent when the two are in different tokens.'),
  unclaimed: z.string().optional().describe('Absent when a balance cannot be read.'),
})
export type TokenTotal = z.infer<typeof TokenTotal>

/** `GET /v1/costs`. An older relayer sends only `rows`. */
export const CostReport = z.object({
  from: z.string(),
  to: z.string(),
  rows: z.array(CostRow),
  income: z.array(IncomeRow).default([]).describe('By day, paymaster and token.'),
  paymasters: z.array(PaymasterRow).default([]).describe('For the period, by paymaster and token.'),
  totals: z.array(TokenTotal).default([]).describe('For the period, by token.'),
})
export type CostReport = z.infer<typeof CostReport>

/** `POST /v1/costs` */
export const OutsideSpend = z.strictObject({
  origin: z.uint32().describe('The domain id of the message’s origin.'),
  destination: z.uint32().describe('The domain id of the chain on which it was spent.'),
  spent: z.string().regex(/^\d{1,40}$/, 'must be a whole number of the smallest unit, as a string.'),
  outcome: z
    .enum(['delivered', 'failed', 'unknown'])
    .describe('`delivered` counts a message, and `failed` counts the amount as wasted.'),
  estimated: z.boolean().default(true).describe('`false` says that the chain proved the amount.'),
})
export type OutsideSpend = z.input<typeof OutsideSpend>

/** `GET /v1/activity` */
export const Activity = z.object({
  hours: z
    .array(
      z.object({
        at: z.int().describe('Its start, in Unix milliseconds.'),
        chains: z.array(
          z.object({
            name: z.string(),
            messages: z.int().describe('Deliveries by Ferry to this chain that became final.'),
            latencySeconds: z.number().optional().describe('Their mean time from indexing to delivery.'),
            spent: z.string(),
          }),
        ),
      }),
    )
    .describe('The last 24 hours, oldest first. The last one is under way.'),
})
export type Activity = z.infer<typeof Activity>

export const SpendReport = z.object({
  today: z.string().describe('What mined transactions have cost since midnight UTC.'),
  reserved: z
    .string()
    .optional()
    .describe('The most that signed transactions can still cost. Absent until a submitter has reported.'),
  perDay: z.string().optional().describe('The limit on the two together.'),
})

/** `GET /v1/dry-run`, and part of `GET /v1/status` */
export const DryRunReport = z.object({
  chains: z.array(
    z.object({
      name: z.string(),
      first: z.int().describe('Deliveries to this chain that Ferry had ready first.'),
      leadSeconds: z.number().optional().describe('By how long, on average.'),
      cost: z.string().describe('What Ferry estimates that it would have spent on those, each sent alone.'),
      later: z
        .int()
        .describe('Deliveries that Ferry would have made, had the other relayer not been quicker.'),
      missed: z.int().describe('Deliveries that Ferry would not have made.'),
      unknown: z
        .int()
        .optional()
        .describe('Deliveries of which Ferry cannot tell whether it would have made them.'),
    }),
  ),
  missed: z
    .array(
      z.object({
        id: z.string(),
        origin: z.string(),
        destination: z.string(),
        at: z.int(),
        reason: z.string(),
        detail: z.string(),
      }),
    )
    .describe('Newest first.'),
  unknown: z
    .array(
      z.object({
        id: z.string(),
        origin: z.string(),
        destination: z.string(),
        at: z.int(),
        detail: z.string().describe('Why Ferry cannot tell.'),
      }),
    )
    .optional()
    .describe('Newest first.'),
})
export type DryRunReport = z.infer<typeof DryRunReport>
