import type { Environment } from '../../../config/overrides.ts'
import type { SignerConfig } from '../../../config/types.ts'
import { fingerprint } from '../../../support/fingerprint.ts'
import { createSigner } from './create-signer.ts'
import type { Signer } from './signer.ts'

/** Opens each key once, so that chains which share a key share its KMS client. */
export class SignerCache {
  readonly #signers = new Map<string, Promise<Signer>>()

  /** One signer for each distinct address. */
  async open(configs: readonly SignerConfig[], env: Environment): Promise<Signer[]> {
    const signers = await Promise.all(configs.map((config) => this.#openOne(config, env)))
    return [...new Map(signers.map((signer) => [signer.address, signer])).values()]
  }

  #openOne(config: SignerConfig, env: Environment): Promise<Signer> {
    const key = fingerprint(config)
    const signer = this.#signers.get(key) ?? createSigner(config, env)
    this.#signers.set(key, signer)
    signer.catch(() => this.#signers.delete(key))
    return signer
  }
}
