import type { Hex } from '@ferry/codec'

/** The validators of one multisig ISM, as a preparation found them. */
export interface ValidatorSet {
  origin: number
  destination: number
  /** As the destination's users write it. */
  ism: string
  /** `other` is an ISM that some recipient chose, so anyone can make one. */
  scope: 'default' | 'app' | 'other'
  /** The name from `metricAppContexts`, when the scope is `app`. */
  app?: string
  /** Decimal strings. In a set without weights, each member weighs 1. */
  threshold: string
  members: { address: Hex; weight: string }[]
}

export interface UsedValidatorSet extends ValidatorSet {
  usedAt: number
}
