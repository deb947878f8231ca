import type { Hex } from '@ferry/codec'
import { within } from '@ferry/io/timing'
import type { EngineParts } from '../../../engine/engine-parts.ts'
import type { Hyperlane } from '../../../protocols/hyperlane/hyperlane.ts'
import { HYPERLANE } from '../../../protocols/hyperlane/names.ts'
import { checkValidator, type ValidatorCheck } from '../../../protocols/hyperlane/validators/check.ts'
import { systemClock } from '../../../support/clock.ts'

type Parts = Pick<EngineParts, 'store' | 'network' | 'protocols'>

const KEEP_MS = 30_000
const PATIENCE_MS = 10_000

export interface OriginCheck {
  treeSize: number
  checkedAt: number
  validators: Record<Hex, ValidatorCheck>
}

export async function askValidators(
  { store, network, protocols }: Parts,
  origin: number,
  addresses: readonly Hex[],
  locationsMaxAgeMs?: number,
): Promise<OriginCheck> {
  const { tree } = store.index(origin)
  const treeSize = await tree.size()
  const now = systemClock.now()
  // A leaf is its message's id.
  const leafIndexedAt = async (index: number): Promise<number | undefined> => {
    const [id] = await tree.read([{ height: 0, index }])
    return id && (await store.messages.get(id))?.seenAt
  }
  const ask = async (address: Hex): Promise<ValidatorCheck> => {
    const problem = network.problem(origin)
    if (problem) return { state: 'not-asked', detail: `its origin has not joined: ${problem}` }
    const ports = (protocols.named(HYPERLANE) as Hyperlane).origin(origin)
    const check = await within(
      checkValidator({ ports, treeSize, now, locationsMaxAgeMs, leafIndexedAt }, address),
      PATIENCE_MS,
    )
    return check ?? { state: 'not-asked', detail: 'the check did not finish in time' }
  }
  const checks = await Promise.all(addresses.map(async (address) => [address, await ask(address)]))
  return { treeSize, checkedAt: now, validators: Object.fromEntries(checks) }
}

/** Asks an origin's validators only when someone looks, and shares the answers with every replica for a while. */
export class ValidatorChecks {
  readonly #parts: Parts
  readonly #running = new Map<number, Promise<OriginCheck>>()

  constructor(parts: Parts) {
    this.#parts = parts
  }

  /** A validator that the last check did not cover is left for the next. */
  of(origin: number, addresses: readonly Hex[]): Promise<OriginCheck> {
    const check =
      this.#running.get(origin) ?? this.#load(origin, addresses).finally(() => this.#running.delete(origin))
    this.#running.set(origin, check)
    return check
  }

  async #load(origin: number, addresses: readonly Hex[]): Promise<OriginCheck> {
    const { memos } = this.#parts.store
    const name = `validators:${origin}`
    const kept = await memos.get(name)
    if (kept) return JSON.parse(kept)
    const check = await askValidators(this.#parts, origin, addresses)
    await memos.set(name, JSON.stringify(check), KEEP_MS)
    return check
  }
}
