import { type Address, type Hex, word } from '@ferry/codec'
import { LRUCache } from 'lru-cache'
import { asUint, returning, selector } from '../../evm/calls.ts'
import type { ChainReader } from '../../types/chain.ts'
import type { BuildRequest } from '../../types/request.ts'

/** Nodes emulate this contract for direct `eth_call`s only, so it cannot be read through Multicall3. */
const NODE_INTERFACE: Address = '0x00000000000000000000000000000000000000c8'
const CONSTRUCT_OUTBOX_PROOF = selector('constructOutboxProof(uint64,uint64)')
const ROOTS = selector('roots(bytes32)')
/** How many later calls may lie between ours and the next confirmed root. */
const MAX_SIZES = 1_024
const FIRST_STEP = 4
const MAX_STEP = 32

const asProof = returning((abi) => ({
  send: abi.word('send'),
  root: abi.word('root'),
  proof: abi.array('proof', () => abi.word('sibling')),
}))

/**
 * The outbox accepts a proof against any root that the rollup has confirmed, and each of those is the
 * root of the tree at some size. This looks for the first such size after a call's position.
 */
export class OutboxProofs {
  /** The root at a size is fixed, so a week of polling asks the origin for each only once. */
  readonly #roots = new LRUCache<string, Hex>({ max: 50_000 })

  /** `undefined` until a root that covers `position` is confirmed. */
  async find(outbox: Address, position: bigint, request: BuildRequest): Promise<Hex[] | undefined> {
    for (
      let tried = 0, step = FIRST_STEP;
      tried < MAX_SIZES;
      tried += step, step = Math.min(step * 2, MAX_STEP)
    ) {
      const sizes = Array.from({ length: step }, (_, offset) => position + BigInt(tried + offset + 1))
      const roots = await Promise.all(sizes.map((size) => this.#rootAt(size, position, request)))
      const confirmed = await Promise.all(
        roots.map(
          async (root) => root && asUint(await request.destination.read(outbox, `${ROOTS}${root.slice(2)}`)),
        ),
      )
      const size = sizes[confirmed.findIndex(Boolean)]
      if (size !== undefined) return (await construct(request.origin, size, position))?.proof
      if (roots.includes(undefined)) break
    }
    return undefined
  }

  /** `undefined` when the tree has not reached that size. */
  async #rootAt(
    size: bigint,
    position: bigint,
    { origin, message, mode }: BuildRequest,
  ): Promise<Hex | undefined> {
    const key = `${message.origin}:${size}`
    const known = mode === 'survey' ? undefined : this.#roots.get(key)
    if (known) return known
    const built = await construct(origin, size, position).catch((error: unknown) => {
      // A node may answer a size past the end with an RPC error. The first size always exists.
      if (size === position + 1n) throw error
    })
    if (built) this.#roots.set(key, built.root)
    return built?.root
  }
}

async function construct(
  origin: ChainReader,
  size: bigint,
  leaf: bigint,
): Promise<{ root: Hex; proof: Hex[] } | undefined> {
  return asProof(await origin.simulate(NODE_INTERFACE, `${CONSTRUCT_OUTBOX_PROOF}${word(size)}${word(leaf)}`))
}
