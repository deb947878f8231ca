import { isRpcError } from '../../../core/rpc-error.ts'
import { Endpoint } from '../../rpc/endpoint.ts'
import type { SolanaChain } from '../chain.ts'
import { SOLANA_DIALECT } from '../dialect.ts'

/** Sends signed bytes to the chain's own endpoints, or to those of `transactionSubmitter`. */
export class Broadcaster {
  readonly #chain: SolanaChain
  readonly #endpoints: Endpoint[]

  constructor(chain: SolanaChain) {
    this.#chain = chain
    const { urls } = chain.config.sealevel.transactionSubmitter
    this.#endpoints = urls.map((url) => new Endpoint(url, SOLANA_DIALECT, chain.observe))
  }

  /** Returns once one endpoint has taken it, which does not mean that it will reach a block. */
  async send(raw: string): Promise<void> {
    // It has just been simulated. With no retries by the node, nothing keeps alive what Ferry has forgotten.
    const options = { encoding: 'base64', skipPreflight: true, maxRetries: 0 }
    const request = { method: 'sendTransaction', params: [raw, options] }
    if (this.#endpoints.length === 0) return this.#chain.rpc.broadcast(request)
    await Promise.any(this.#endpoints.map((endpoint) => endpoint.request(request))).catch(
      ({ errors }: AggregateError) => {
        if (!errors.some((error) => isRpcError(error, 'already-known'))) throw errors[0]
      },
    )
  }
}
