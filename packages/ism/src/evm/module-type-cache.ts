import type { Address } from '@ferry/codec'
import { LRUCache } from 'lru-cache'
import type { BuildRequest } from '../types/request.ts'
import { isSmall, returning, selector, type View, view } from './calls.ts'

const MODULE_TYPE = selector('moduleType()')
const asModuleType = returning((abi) => abi.uint('moduleType', 8))

/** A proxy can change its type, so an entry is a hint: only a quick build trusts it. */
export class ModuleTypeCache {
  readonly #types = new LRUCache<string, Promise<View<number>>>({ max: 10_000 })

  read(ism: Address, { destination, mode }: BuildRequest): Promise<View<number>> {
    const key = destination.domain + ism
    const cached = mode === 'quick' ? this.#types.get(key) : undefined
    if (cached) return cached
    const reading = view(destination, ism, MODULE_TYPE, asModuleType)
    this.#types.set(key, reading)
    reading.then(
      ({ value, result }) => (value === undefined || !isSmall(result)) && this.#types.delete(key),
      () => this.#types.delete(key),
    )
    return reading
  }

  forget(ism: Address, { destination }: BuildRequest): void {
    this.#types.delete(destination.domain + ism)
  }
}
