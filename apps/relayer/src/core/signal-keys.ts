import { type Hex, sha256 } from 'viem'
import { fingerprint } from '../support/json.ts'
import type { Signal, Watch } from './record.ts'

/** Its level is the version of the operator's rules. */
export const RULES_SIGNAL = 'rules'
/** Released when more of an origin's tree is known. */
export const treeSignal = (domain: number): string => `tree:${domain}`
/** Its level is a block. It wakes nobody: the finalizer reads who is on it. */
export const finalitySignal = (domain: number): string => `finality:${domain}`
/** Its level is a balance, in the chain's smallest unit. */
export const fundsSignal = (domain: number, signer: string): string => `funds:${domain}:${signer}`
/** Its level is the gas that what is left of a spending limit would buy. */
export const budgetSignal = (domain: number, limit: string): string => `budget:${domain}:${limit}`

/** Released when fees are back under the operator's caps. */
export const feesSignal = (domain: number): string => `fees:${domain}`

const MAX_SEEN_BYTES = 256

/** A contract chooses what a read returns, so a watch keeps only the hash of a long answer. */
export const boundedSeen = (data: Hex): Hex => (data.length > 2 + MAX_SEEN_BYTES * 2 ? sha256(data) : data)

/** Equal watches get one key, so they are looked at once. */
export function watchSignal(domain: number, watch: Watch, level = 0): Signal {
  const target = watch.kind === 'read' ? { ...watch, seen: boundedSeen(watch.seen) } : watch
  return { key: fingerprint([domain, target]), level, watch: { domain, target } }
}
