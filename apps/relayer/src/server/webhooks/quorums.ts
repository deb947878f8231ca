import type { EngineParts } from '../../engine/engine-parts.ts'
import { groupBy } from '../../support/collections.ts'
import { askValidators } from '../api/v1/validator-checks.ts'
import type { SetReport } from '../api/v1/validator-types.ts'
import { addressesIn, isFaulty, setReports } from '../api/v1/validators.ts'

type Parts = Pick<EngineParts, 'store' | 'network' | 'protocols'>

/**
 * Reading where a validator publishes costs an RPC call. While all is well, what a worker or the first check has read
 * is kept. A validator that seems at fault may only have moved.
 */
const LOCATIONS_MAX_AGE_MS = { working: Number.POSITIVE_INFINITY, faulty: 10 * 60_000 }

/** Checks the validator sets that the operator relies on, as `GET /v1/validators` does. Strangers' sets are left out. */
export class QuorumWatch {
  /** By origin. */
  readonly sets = new Map<number, SetReport[]>()
  readonly #parts: Parts

  constructor(parts: Parts) {
    this.#parts = parts
  }

  async check(): Promise<void> {
    const { store, network } = this.#parts
    const relied = (await store.validatorSets.list()).filter(
      ({ scope, destination }) => scope !== 'other' && network.find(destination),
    )
    const byOrigin = groupBy(relied, ({ origin }) => origin)
    const checks = network.domains.map(async (origin) => {
      const sets = byOrigin.get(origin)
      if (!sets) return this.sets.set(origin, [])
      const hasFault = this.sets.get(origin)?.some(({ validators }) => validators.some(isFaulty))
      const maxAgeMs = LOCATIONS_MAX_AGE_MS[hasFault ? 'faulty' : 'working']
      const check = await askValidators(this.#parts, origin, addressesIn(sets), maxAgeMs)
      return this.sets.set(origin, setReports(sets, check, this.#parts))
    })
    await Promise.all(checks)
  }
}
