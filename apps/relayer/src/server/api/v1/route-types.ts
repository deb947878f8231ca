// What `GET /v1/routes` replies.
import * as z from 'zod'

const Router = z.object({
  chain: z.string(),
  router: z.string().describe('In its chain’s own form.'),
  symbol: z.string().describe('Outside text.'),
})

export const LegReport = z.object({
  from: Router,
  to: Router,
  waiting: z.object({
    transfers: z
      .int()
      .describe('Those that are neither delivered nor skipped. Companion messages do not count.'),
    amount: z
      .string()
      .optional()
      .describe('Their sum in whole tokens of `from.symbol`, as a decimal string.'),
    oldest: z
      .object({ id: z.string(), since: z.int().describe('When it was indexed, in Unix milliseconds.') })
      .optional(),
  }),
  delivered: z.object({
    transfers: z.int().describe('Those among the stored records, whoever delivered them.'),
    medianSeconds: z.number().optional().describe('From indexing to delivery.'),
  }),
  spent: z
    .object({ wei: z.string(), symbol: z.string(), decimals: z.int() })
    .describe(
      'What Ferry has spent on the leg’s stored transfers, in the smallest unit of the destination’s token.',
    ),
  blockers: z
    .array(
      z.object({
        reason: z
          .string()
          .describe('A reason code as on a message, or the name of a check of `ferry doctor`.'),
        detail: z.string(),
        remedy: z.string().optional(),
        transfers: z.int().describe('How many it holds. 0 when it would hold the next one.'),
      }),
    )
    .describe('What keeps transfers from arriving, with the one that holds most first.'),
  checkedAt: z
    .int()
    .optional()
    .describe(
      'When the chains were asked for what `ferry doctor` would call a problem. Absent when they were not.',
    ),
})
export type LegReport = z.infer<typeof LegReport>

export const RouteReport = z.object({
  id: z.string(),
  listed: z.boolean().describe('Whether warpRoutes names it.'),
  truncated: z
    .boolean()
    .describe(
      'It has more than 10,000 waiting or 1,000 delivered records, so the figures are of the newest.',
    ),
  legs: z.array(LegReport).describe('One for each direction between two routers.'),
})
export type RouteReport = z.infer<typeof RouteReport>

export const RoutesReport = z.object({ routes: z.array(RouteReport) })
export type RoutesReport = z.infer<typeof RoutesReport>
