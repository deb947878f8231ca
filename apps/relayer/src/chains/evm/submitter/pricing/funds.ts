/** `wait` is for the refund of unused gas. `short` is the balance that one message needs. */
export type Funding =
  { step: 'send' | 'wait' } | { step: 'shrink'; count: number } | { step: 'short'; needed: bigint }

export interface Bill {
  /** The most that the transaction can cost, and that its first message could alone. */
  cost: bigint
  loneCost: bigint
  messages: number
}

/** `available` is unset when the balance cannot be read. The node then judges, one transaction at a time. */
export function fundingOf(
  { cost, loneCost, messages }: Bill,
  available: bigint | undefined,
  hasPending: boolean,
): Funding {
  if (available !== undefined && available >= cost) return { step: 'send' }
  if (hasPending) return { step: 'wait' }
  if (available === undefined) return { step: 'send' }
  if (messages === 1) return { step: 'short', needed: cost }
  if (available < loneCost) return { step: 'short', needed: loneCost }
  return { step: 'shrink', count: Math.max(1, Number((BigInt(messages) * available) / cost)) }
}
