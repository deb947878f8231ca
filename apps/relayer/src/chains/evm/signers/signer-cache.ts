import { ReadCache } from '@ferry/io/read-cache'
import type { Environment } from '../../../config/overrides.ts'
import type { SignerConfig } from '../../../config/types.ts'
import { fingerprint } from '../../../support/fingerprint.ts'
import { createSigner } from './create-signer.ts'
import type { Signer } from './signer.ts'

/** Opens each key once, so that chains which share a key share its KMS client. */
export class SignerCache {
  readonly #signers = new ReadCache<Signer>({ max: 1_000 })

  /** One signer for each distinct address. */
  async open(configs: readonly SignerConfig[], env: Environment): Promise<Signer[]> {
    const openOne = (config: SignerConfig): Promise<Signer> =>
      this.#signers.get(fingerprint(config), () => createSigner(config, env))
    const signers = await Promise.all(configs.map(openOne))
    return [...new Map(signers.map((signer) => [signer.address, signer])).values()]
  }
}
