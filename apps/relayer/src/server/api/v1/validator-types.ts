// What `GET /v1/validators` replies.
import * as z from 'zod'
import { VALIDATOR_STATES } from '../../../protocols/hyperlane/validators/check.ts'
import { QUORUM_STATES } from '../../../protocols/hyperlane/validators/quorum.ts'

const time = z.int().describe('Unix milliseconds.')

const Member = z.object({
  address: z.string(),
  weight: z.string().describe('1 in a set without weights.'),
  state: z.enum(VALIDATOR_STATES),
  latestIndex: z.int().optional(),
  unsigned: z.int().optional().describe('Indexed leaves that it has not signed.'),
  unsignedSince: time.optional().describe('When the oldest of those was indexed.'),
  detail: z.string().optional(),
})

export const SetReport = z.object({
  threshold: z.string(),
  quorum: z.object({
    state: z.enum(QUORUM_STATES),
    weight: z.string().describe('Of the members that keep up.'),
    spare: z.int().describe('How many of those can stop, heaviest first, before the quorum is lost.'),
  }),
  uses: z.array(
    z.object({
      destination: z.string(),
      scope: z.enum(['default', 'app', 'other']).describe('`other` is an ISM that some recipient chose.'),
      app: z.string().optional().describe('The name from metricAppContexts.'),
    }),
  ),
  usedAt: time.describe('When a message last needed it, to within a minute.'),
  validators: z.array(Member),
})
export type SetReport = z.infer<typeof SetReport>

export const OriginReport = z.object({
  name: z.string(),
  treeSize: z.int().describe('Its indexed leaves at the time of the check.'),
  checkedAt: time,
  sets: z.array(SetReport).describe('Worst first, with those of scope `other` last.'),
})
export type OriginReport = z.infer<typeof OriginReport>

export const ValidatorsReport = z.object({
  origins: z.array(OriginReport),
  faulty: z
    .array(z.string())
    .describe('Validators that fail on any origin, each once. Sets of scope `other` are left out.'),
})
export type ValidatorsReport = z.infer<typeof ValidatorsReport>
