// The shapes of explain/explanation.ts, for OpenAPI.
import * as z from 'zod'
import { STATES } from '../../../core/record.ts'

const time = z.int().describe('Unix milliseconds.')
const text = z.string()

const Summary = z.looseObject({
  id: text,
  protocol: text,
  origin: text.describe("A configured chain's name, and otherwise its domain id."),
  destination: text,
  originDomain: z.int(),
  destinationDomain: z.int(),
  nonce: z.number(),
  sender: text,
  recipient: text,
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
  slot: z.object({ signer: text, nonce: z.int() }).optional(),
  delivery: z
    .object({ by: z.enum(['ferry', 'other']), transaction: text.optional(), block: z.int() })
    .optional(),
  spent: z.object({ gas: z.int(), wei: text }),
})

const IsmNode = z.object({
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
    return z.array(IsmNode).optional()
  },
})
z.globalRegistry.add(IsmNode, { id: 'IsmNode' })

export const PageSchema: z.ZodType = z.object({
  messages: z.array(Summary),
  next: text.nullable().describe('The next `cursor`; null after the last page. Earlier pages may be short.'),
})

export const ExplanationSchema: z.ZodType = Summary.extend({
  source: text.optional(),
  outlook: z
    .object({ status: text, reason: text.optional(), detail: text.optional(), remedy: text.optional() })
    .optional()
    .describe('How an attempt would end now: deliverable, delivered or blocked.'),
  transactions: z.array(text).optional().describe('Ours that carry it and are not final.'),
  timeline: z.array(z.object({ at: time, state: z.enum(STATES), reason: text.optional() })),
  body: text,
  decoded: z.object({ format: text, fields: z.record(text, z.unknown()) }).optional(),
  ism: IsmNode.optional(),
  payment: z
    .looseObject({
      policy: text,
      count: z.int(),
      gas: text,
      wei: text,
      gasRequired: text.optional(),
      weiRequired: text.optional(),
    })
    .optional(),
  gasNeeded: z.int().optional(),
  revert: z.object({ data: text, text }).optional(),
  diagnoses: z.array(z.object({ status: text, check: text, detail: text, fix: text.optional() })).optional(),
  incomplete: text.optional().describe('Why the parts that come from the chains are missing.'),
})
