import type { Network } from '../../core/network.ts'
import { KNOWN_REASONS } from './rust-queues.ts'

/** Stands for every value beyond a label's bound. */
export const OTHER = 'other'
export const MAX_FOREIGN_REASONS = 64
const REASON_CODE = /^[a-z][a-z0-9-]{0,63}$/

/** Admits the first `limit` values for good, so that a flood can neither add series nor push old ones out. */
export class LabelQuota {
  readonly #limit: number
  readonly #admitted = new Set<string>()

  constructor(limit: number) {
    this.#limit = limit
  }

  admits(value: string): boolean {
    if (this.#admitted.size < this.#limit) this.#admitted.add(value)
    return this.#admitted.has(value)
  }
}

/** Bounds the label values that senders and plug-ins choose. */
export class BoundedLabels {
  readonly #network: Pick<Network, 'find'>
  readonly #foreignReasons = new LabelQuota(MAX_FOREIGN_REASONS)

  constructor(network: Pick<Network, 'find'>) {
    this.#network = network
  }

  chain(domain: number): string {
    return this.#network.find(domain)?.name ?? OTHER
  }

  reason(reason: string | undefined): string {
    if (reason === undefined) return 'none'
    if (KNOWN_REASONS.has(reason)) return reason
    return REASON_CODE.test(reason) && this.#foreignReasons.admits(reason) ? reason : OTHER
  }
}
