// What the /v1 routes reply. Plain JSON; times are Unix milliseconds, and amounts are decimal strings.

import * as z from 'zod'
import { STATES } from '../../../core/record.ts'
import { STALL_REASONS } from '../../../core/stores.ts'
import { MessageSummary } from '../../../engine/explain/explanation.ts'
import { DryRunReport, SpendReport } from './cost-types.ts'

const time = z.int().describe('Unix milliseconds.')
const wei = z.string().describe('In wei, or in lamports on a sealevel chain and fri on Starknet.')
const span = z.object({ from: z.int(), to: z.int() })

/** Every reply with a 4xx or 5xx status. */
export const ErrorReply = z.object({
  message: z.string().describe('The cause, and the fix.'),
  problems: z
    .array(z.object({ field: z.string(), message: z.string() }))
    .optional()
    .describe('The fields that are wrong. Each message completes a sentence that starts with its field.'),
})
export type ErrorReply = z.infer<typeof ErrorReply>

export const LaneReport = z.object({
  signer: z.string(),
  balance: wei.optional(),
  balanceAt: time.optional().describe('When the balance was read.'),
  minedNonce: z.int().optional(),
  nextNonce: z.int().optional(),
  inFlight: z.int().describe('Transactions that are not mined yet.'),
  problem: z.string().optional().describe('Why it cannot send.'),
})
export type LaneReport = z.infer<typeof LaneReport>

export const MessageCount = z.object({ state: z.enum(STATES), reason: z.string().optional(), count: z.int() })
export type MessageCount = z.infer<typeof MessageCount>

export const ChainReport = z.object({
  name: z.string(),
  domain: z.int(),
  health: z
    .enum(['live', 'idle', 'frozen', 'unreachable', 'unindexed'])
    .describe('As the replica that indexes it sees it; `unindexed` when none does.'),
  problem: z.string().optional(),
  paused: z.boolean(),
  head: z.int().optional().describe('The newest block that its indexer has seen.'),
  headAt: time.optional().describe('When its RPC last gave the head. `head` and `lag` are that old.'),
  cursor: z
    .object({ from: z.int(), tip: z.int(), updatedAt: time })
    .optional()
    .describe('The first and the newest indexed block.'),
  lag: z.int().optional().describe('Final blocks that are not indexed yet.'),
  backfill: z.array(span).describe('History that is still to be read.'),
  unreadable: z.array(span).describe('History that no endpoint has.'),
  gaps: z
    .array(z.object({ sequence: z.string(), from: z.int(), to: z.int() }))
    .describe('Nonces or leaves that are missing, and being looked for.'),
  nativeToken: z.object({ symbol: z.string(), decimals: z.int() }),
  gasPrice: wei.optional(),
  spend: SpendReport.optional(),
  lanes: z.array(LaneReport).describe('One for each key.'),
  runwaySeconds: z
    .int()
    .optional()
    .describe('How long its keys’ funds last at the recent rate. Absent while nothing is being spent.'),
  stall: z
    .object({ reason: z.enum(STALL_REASONS), detail: z.string(), remedy: z.string(), since: time })
    .optional()
    .describe('Why messages that are ready for this chain make no progress.'),
  leases: z
    .object({ indexer: z.string().optional(), submitter: z.string().optional() })
    .describe('The replicas that hold them.'),
  counts: z.array(MessageCount).describe('Messages to this chain.'),
})
export type ChainReport = z.infer<typeof ChainReport>

/** `GET /v1/status` */
export const Status = z.object({
  replica: z.string().describe('The one that answered.'),
  now: time,
  problem: z
    .string()
    .optional()
    .describe('Set while Redis refuses writes, as on a full disk. Nothing is relayed.'),
  chains: z.array(ChainReport),
  counts: z.array(MessageCount).describe('All messages, those to chains that are not relayed included.'),
  delivered: z.int().optional().describe('Messages that anyone has delivered, pruned ones included.'),
  dryRun: DryRunReport.optional().describe('Set in a dry run, with the newest 100 missed deliveries.'),
  replicas: z.array(
    z.object({ id: z.string(), roles: z.array(z.string()), chains: z.array(z.string()), seenAt: time }),
  ),
})
export type Status = z.infer<typeof Status>

/** How far back the records go. */
export const Horizon = z.object({
  since: time.optional().describe('Every message sent since then is stored. Unset if a chain cannot tell.'),
  detail: z.string().describe('The same in words, with anything else that a search may have missed.'),
})
export type Horizon = z.infer<typeof Horizon>

/** `GET /v1/messages` */
export const MessagePage = z.object({
  messages: z.array(MessageSummary),
  next: z
    .string()
    .nullable()
    .describe('The next `cursor`; null after the last page. Earlier pages may be short.'),
  horizon: Horizon.optional().describe('Set on a last page that is empty.'),
})
export type MessagePage = z.infer<typeof MessagePage>

/** `POST /v1/messages/retry`, `park` and `unpark` */
export const ActionResult = z.object({
  matched: z.int().describe('Stored messages that the request selected.'),
  changed: z.int().describe('In a preview, how many would change.'),
  refused: z
    .array(z.object({ id: z.string(), state: z.enum(STATES).optional(), message: z.string() }))
    .describe('Messages that were left as they are, and why. One with no `state` is not stored.'),
})
export type ActionResult = z.infer<typeof ActionResult>

/** `POST /v1/chains/:chain/pause` and `resume` */
export const PauseResult = z.object({ chain: z.string(), paused: z.boolean() })
export type PauseResult = z.infer<typeof PauseResult>

/** `GET` and `POST /v1/deny-rules`, and `DELETE /v1/deny-rules/:id` */
export const DenyRuleReply = z.object({
  id: z.string(),
  matchingList: z.array(z.unknown()),
  note: z.string().optional(),
  createdAt: time,
})
export type DenyRuleReply = z.infer<typeof DenyRuleReply>

/** `GET /v1/audit` */
const names = z.array(z.string())

export const ReloadReply = z.object({
  ok: z.boolean().describe('False when it was refused, and nothing changed.'),
  problems: names.describe('Why it was refused.'),
  notices: names,
  added: names.describe('Chains.'),
  removed: names.describe('Chains.'),
  changed: names.describe('The settings that took effect.'),
  needsRestart: names.describe('The settings that keep their old values until a restart.'),
  replica: z.string().describe('The one replica that was asked.'),
  otherReplicas: names.describe('Each needs a reload of its own.'),
})

export const AuditPage = z.object({
  entries: z.array(
    z.object({
      id: z.string(),
      at: time,
      replica: z.string(),
      client: z.string().describe('The address that the request came from.'),
      method: z.string(),
      path: z.string(),
      request: z.string().optional().describe('The body as it was understood, cut if it is long.'),
      status: z.int(),
      reply: z.string(),
    }),
  ),
  next: z.string().nullable(),
})
export type AuditPage = z.infer<typeof AuditPage>
