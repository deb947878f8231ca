import type { Address } from '@ferry/codec'
import { LRUCache } from 'lru-cache'
import type { Validator } from './validator.ts'

type Tier = LRUCache<Address, Validator>

/**
 * The validators that are remembered. Naming an address in an ISM is free, so mere names must not push out
 * a validator that has announced, nor those push out one that signs. Each kind overflows into its own tier.
 */
export class ValidatorCache {
  readonly #signers = tier(4_096)
  readonly #announced = tier(2_048, (validator) => (validator.hasSigned ? this.#signers : undefined))
  readonly #named = tier(8_192, (validator) => {
    if (validator.hasSigned) return this.#signers
    return validator.hasLocation ? this.#announced : undefined
  })

  get(address: Address): Validator | undefined {
    return this.#signers.get(address) ?? this.#announced.get(address) ?? this.#named.get(address)
  }

  add(validator: Validator): void {
    this.#named.set(validator.address, validator)
  }

  all(): Validator[] {
    return [...this.#signers.values(), ...this.#announced.values(), ...this.#named.values()]
  }
}

function tier(max: number, overflow?: (validator: Validator) => Tier | undefined): Tier {
  return new LRUCache({
    max,
    dispose(validator, address): void {
      const next = overflow?.(validator)
      if (next) next.set(address, validator)
      else void validator.close()
    },
  })
}
