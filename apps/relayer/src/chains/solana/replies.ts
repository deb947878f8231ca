import type { Address } from '@solana/kit'
import { z } from 'zod'
import { RpcError } from '../../core/rpc-error.ts'

export type Commitment = 'confirmed' | 'finalized'

export interface Account {
  owner: Address
  lamports: bigint
  executable: boolean
  data: Buffer
}

/** An answer, and a slot that the node had reached when it gave it. */
export interface AtSlot<T> {
  slot: number
  value: T
}

export const slotReply = z.int().nonnegative()
export const lamportsReply = z
  .number()
  .nonnegative()
  .transform((amount) => BigInt(Math.round(amount)))
export const addressReply = z
  .string()
  .regex(/^[1-9A-HJ-NP-Za-km-z]{32,44}$/)
  .transform((text) => text as Address)
export const base64Reply = z
  .tuple([z.string(), z.literal('base64')])
  .transform(([text]) => Buffer.from(text, 'base64'))

export const accountReply: z.ZodType<Account> = z.object({
  owner: addressReply,
  lamports: lamportsReply,
  executable: z.boolean(),
  data: base64Reply,
})

/** A reply of the wrong shape counts against its endpoint, so the next one is asked. */
export function readReply<T>(method: string, shape: z.ZodType<T>, reply: unknown): T {
  const parsed = shape.safeParse(reply)
  if (parsed.success) return parsed.data
  const at = parsed.error.issues[0]?.path.join('.')
  throw new RpcError('unavailable', `${method}: the reply is malformed${at ? ` at ${at}` : ''}`)
}
