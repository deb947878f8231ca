// What `GET /v1/validators` replies.
import * as z from 'zod'
import { SIGNING_GRACE_MS, VALIDATOR_STATES } from '../../../protocols/hyperlane/validators/check.ts'
import { QUORUM_STATES } from '../../../protocols/hyperlane/validators/quorum.ts'

const time = z.int().describe('Unix milliseconds.')

const MEMBER_STATES = `- current: it has signed the newest leaf.
- signing: its oldest unsigned leaf was indexed less than ${SIGNING_GRACE_MS / 1_000} s ago.
- behind: that leaf is older.
- unreachable: its checkpoints cannot be read.
- unannounced: it has announced no location.
- bad-signature: its latest checkpoint is not its own, or has a root that the indexed tree does not.
- reorg-flag: it reports a reorg, which holds the set's messages unless ignoreReorgReports is set.
- not-asked: it is new since the last check, or the check could not finish.`

const QUORUM = `Members that are current or signing count.

- healthy: it can lose any one of them.
- at-risk: it cannot.
- failing: it is already short.
- unknown: members that were not asked could change the answer.`

const SETS = `Those that messages have needed in the last 30 days, worst first, with those of scope \`other\` last.
A route keeps its newest few for the default ISM and for each app, and drops one that the others have replaced for an hour.
All other ISMs share a few places for each origin, and one with more than 32 members is left out.`

const Member = z.object({
  address: z.string(),
  weight: z.string().describe('1 in a set without weights.'),
  state: z.enum(VALIDATOR_STATES).describe(MEMBER_STATES),
  latestIndex: z.int().optional(),
  unsigned: z.int().optional().describe('Indexed leaves that it has not signed.'),
  unsignedSince: time.optional().describe('When the oldest of those was indexed.'),
  detail: z.string().optional(),
})

export const SetReport = z.object({
  threshold: z.string(),
  quorum: z.object({
    state: z.enum(QUORUM_STATES).describe(QUORUM),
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
  checkedAt: time.describe('Validators are asked only on request, and replicas share the answers for 30 s.'),
  sets: z.array(SetReport).describe(SETS),
})
export type OriginReport = z.infer<typeof OriginReport>

export const ValidatorsReport = z.object({
  origins: z.array(OriginReport),
  faulty: z
    .array(z.string())
    .describe('Validators that fail on any origin, each once. Sets of scope `other` are left out.'),
})
export type ValidatorsReport = z.infer<typeof ValidatorsReport>
