// What the API and the commands say of a message. Plain JSON; times are Unix milliseconds.

import type { Hex } from '@ferry/codec'
import type { IsmNode } from '@ferry/ism'
import { z } from 'zod'
import { STATES } from '../../core/record.ts'

const time = z.int().describe('Unix milliseconds.')
const text = z.string()
const hex = z.string() as z.ZodType<Hex>

/** What a message between the routers of a known warp route moves. Older records get theirs after a start. */
export const Transfer = z.object({
  route: text,
  symbol: text.describe('As the registry has it for the origin.'),
  amount: text.optional().describe('Whole tokens, as a decimal. Unset for an NFT and for a rebasing token.'),
  tokenId: text
    .optional()
    .describe('Set for an NFT: a token whose route gives it 0 decimals or an ERC-721 standard.'),
  from: text
    .optional()
    .describe('The sender or fee payer of the origin transaction, once an endpoint has served it.'),
  to: text.describe('The wallet on the destination.'),
})
export type Transfer = z.infer<typeof Transfer>

/** What a record says, with no call to any chain. */
export const MessageSummary = z.object({
  id: hex,
  protocol: text,
  origin: text.describe("A configured chain's name, and otherwise its domain id."),
  destination: text,
  originDomain: z.int(),
  destinationDomain: z.int(),
  nonce: z.number(),
  sender: text,
  recipient: text,
  transfer: Transfer.optional(),
  originTransaction: text,
  originBlock: z.int(),
  app: text,
  state: z.enum(STATES),
  reason: text.optional(),
  detail: text.optional().describe('One sentence on what is wrong.'),
  remedy: text.optional().describe('One sentence on what would unblock it.'),
  seenAt: time,
  since: time,
  retries: z.int(),
  nextAttemptAt: time.optional(),
  slot: z.object({ signer: text, nonce: z.int() }).optional().describe('Our transaction that carries it.'),
  delivery: z
    .object({ by: z.enum(['ferry', 'other']), transaction: text.optional(), block: z.int() })
    .optional(),
  spent: z.object({
    gas: z.int(),
    wei: text,
    estimated: z
      .literal(true)
      .optional()
      .describe('The chain did not prove all of `wei`. The true cost may be lower.'),
  }),
  units: z
    .object({ origin: text, destination: text })
    .optional()
    .describe(
      'What the fields named `wei` count: `wei`, `lamports` or `fri`. Payments are in the first, and `spent` in the second.',
    ),
})
export type MessageSummary = z.infer<typeof MessageSummary>

const IsmTree = z.object({
  address: text,
  moduleType: z.int().optional(),
  kind: text,
  status: text,
  detail: text.optional(),
  threshold: text.optional(),
  validators: z
    .array(
      z.object({
        address: text,
        state: text,
        latestIndex: z.int().optional(),
        weight: text.optional(),
        detail: text.optional(),
      }),
    )
    .optional(),
  get children(): z.ZodOptional<z.ZodArray<z.ZodType>> {
    return z.array(IsmTree).optional()
  },
})
z.globalRegistry.add(IsmTree, { id: 'IsmNode' })

export const Outlook = z.object({
  status: z.enum(['deliverable', 'delivered', 'blocked']),
  reason: text.optional(),
  detail: text.optional(),
  remedy: text.optional(),
})
export type Outlook = z.infer<typeof Outlook>

/** A summary, and what the chains say now. */
export const Explanation = MessageSummary.extend({
  source: z
    .enum(['relayer', 'chains'])
    .optional()
    .describe('With `chains`, no relayer was asked, and the state is the one that a relayer would give it.'),
  outlook: Outlook.optional().describe('How an attempt would end now. It can be ahead of the stored state.'),
  transactions: z.array(text).optional().describe('Ours that carry it and are not final, oldest first.'),
  timeline: z.array(
    z.object({
      at: time,
      state: z.enum(STATES),
      reason: text.optional(),
      omitted: z.int().optional().describe('How many entries were dropped just before this one.'),
    }),
  ),
  body: hex,
  decoded: z.object({ format: text, fields: z.record(text, z.unknown()) }).optional(),
  // The library that builds the tree owns its type.
  ism: (IsmTree as z.ZodType as z.ZodType<IsmNode>).optional(),
  payment: z
    .object({
      policy: text,
      count: z.int(),
      gas: text,
      wei: text,
      gasRequired: text.optional(),
      weiRequired: text.optional(),
    })
    .optional(),
  gasNeeded: z.int().optional().describe('The estimate of its delivery.'),
  revert: z.object({ data: hex, text }).optional(),
  diagnoses: z
    .array(
      z.object({
        status: z.enum(['ok', 'warning', 'problem']),
        check: text,
        detail: text,
        fix: text.optional(),
      }),
    )
    .optional(),
  incomplete: text.optional().describe('Why the parts that come from the chains are missing.'),
})
export type Explanation = z.infer<typeof Explanation>
