// Warp routers on Starknet.
import type { Hex } from '@ferry/codec'
import type { StarknetChain } from '../../../chains/starknet/chain.ts'
import { ADDRESS_BOUND, callOf, type Decoder, decode } from '../../../chains/starknet/felts.ts'
import { type Hooks, noHooks, type Reserve, type RouterReader } from '../routes/router-reader.ts'
import { readAddress, readWord } from './wire.ts'

export class StarknetRouters implements RouterReader {
  readonly #chain: StarknetChain

  constructor(chain: StarknetChain) {
    this.#chain = chain
  }

  /** `routers` reverts for a domain that is not enrolled, so `domains` tells whether this is a router. */
  async enrolls(router: Hex, domain: number, remote: Hex): Promise<boolean | undefined> {
    if (BigInt(router) >= ADDRESS_BOUND) return undefined
    const [isRouter, enrolled] = await Promise.all([
      this.#chain.view(callOf(router, 'domains')),
      this.#view(router, 'routers', readWord, BigInt(domain)),
    ])
    return isRouter.ok ? enrolled === remote : undefined
  }

  /** No hook here is a paymaster or sends a message. Any but the tree's own is left unread, and may hold the tree. */
  async hooks(router: Hex): Promise<Hooks> {
    const { mailbox, merkleTreeHook } = this.#chain.config
    const [required, own, usual] = await Promise.all([
      this.#view(mailbox, 'get_required_hook', readAddress),
      this.#view(router, 'get_hook', readAddress),
      this.#view(mailbox, 'get_default_hook', readAddress),
    ])
    const hooks = [required, own && BigInt(own) > 0n ? own : usual].filter((hook) => hook !== undefined)
    return hooks.includes(merkleTreeHook)
      ? { ...noHooks(), trees: [merkleTreeHook] }
      : { ...noHooks(), unknown: hooks }
  }

  async reserve(router: Hex, standard: string): Promise<Reserve> {
    if (standard.includes('Synthetic')) return { kind: 'unlimited' }
    const token =
      standard.endsWith('Collateral') && (await this.#view(router, 'get_wrapped_token', readAddress))
    if (!token)
      return { kind: 'unknown', why: 'On Starknet, only a collateral router tells which token it holds.' }
    // Tokens of Cairo 0 know only the second name.
    for (const name of ['balance_of', 'balanceOf']) {
      const amount = await this.#view(token, name, (reader) => reader.u256(), BigInt(router))
      if (amount !== undefined) return { kind: 'collateral', amount }
    }
    return { kind: 'unknown', why: 'The router’s token tells no balance.' }
  }

  async paidBy(): Promise<Hex[]> {
    return []
  }

  async #view<T>(to: Hex, name: string, decoder: Decoder<T>, ...args: bigint[]): Promise<T | undefined> {
    const result = await this.#chain.view(callOf(to, name, args))
    return result.ok ? decode(result.felts, decoder) : undefined
  }
}
