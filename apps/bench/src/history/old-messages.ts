import { addressWord, type Hex, keccak256, word } from '@ferry/codec'
import type { Chain } from '@ferry/devnet'
import { IncrementalTree } from '@ferry/merkle'
import { type Address, toHex } from 'viem'

/** What the gas policy asks for, in wei. */
export const PRICE = 10n ** 13n
export const UNPAID_EVERY = 20
const DAYS = 100
const SLOTS_TO_SEARCH = 1_000

const uint32 = (value: number): string => value.toString(16).padStart(8, '0')

/**
 * The messages of a made-up past, which ends now. Message `n` has nonce and leaf `n`. It was sent in block `n + 1`
 * of the origin and, if it was paid for, delivered in that block of the destination.
 */
export class OldMessages {
  readonly count: number
  readonly ids: Hex[] = []
  readonly delivered = new Set<Hex>()
  readonly tree = new IncrementalTree()
  /** As ABI words. */
  readonly sender: string
  readonly recipient: string
  readonly destinationDomain: number
  readonly #unpaidEvery: number
  readonly #route: string
  readonly #endsAt = Date.now() / 1_000

  constructor(
    count: number,
    origin: Chain,
    destination: Chain,
    recipient: Address,
    unpaidEvery = UNPAID_EVERY,
  ) {
    this.count = count
    this.#unpaidEvery = unpaidEvery
    this.sender = addressWord(origin.owner.address).toLowerCase()
    this.recipient = addressWord(recipient).toLowerCase()
    this.destinationDomain = destination.domainId
    this.#route = uint32(origin.domainId) + this.sender + uint32(destination.domainId) + this.recipient
    for (let nonce = 0; nonce < count; nonce++) {
      const id = keccak256(this.bytes(nonce))
      this.ids.push(id)
      this.tree.append(id)
      if (this.isDelivered(nonce)) this.delivered.add(id)
    }
  }

  /** The body is two earlier ids, so that it does not compress. */
  bytes(nonce: number): Hex {
    const earlier = (by: number): string => this.ids[nonce - by]?.slice(2) ?? word(0)
    return `0x03${uint32(nonce)}${this.#route}${earlier(1)}${earlier(2)}`
  }

  isDelivered(nonce: number): boolean {
    return nonce % this.#unpaidEvery !== 0
  }

  /** Half of the unpaid messages have no payment, and half have one that is too small. */
  paid(nonce: number): bigint | undefined {
    if (this.isDelivered(nonce)) return PRICE
    return nonce % (2 * this.#unpaidEvery) === 0 ? PRICE / 2n : undefined
  }

  /** In Unix seconds. */
  timeOf(block: number): number {
    return Math.floor(this.#endsAt - DAYS * 86_400 * (1 - block / this.count))
  }
}

async function slotHolding(chain: Chain, address: Address, value: Hex): Promise<bigint> {
  for (let slot = 0n; slot < SLOTS_TO_SEARCH; slot++)
    if ((await chain.rpc('eth_getStorageAt', [address, slot, 'latest'])) === value) return slot
  throw new Error(`The first storage slots of ${address} do not hold ${value}.`)
}

/** Gives the origin's mailbox and hook the nonce and the tree that these messages would have left. */
export async function storeCounts(origin: Chain, { count, tree }: OldMessages): Promise<void> {
  const [mailbox, hook] = [origin.mailbox.address, origin.merkleTreeHook.address]
  // A first message shows the slots: its id is the tree's first word, and follows the mailbox's nonce.
  const snapshot = await origin.snapshot()
  const { id } = await origin.dispatch({ to: 404 })
  const [latestId, branch] = [await slotHolding(origin, mailbox, id), await slotHolding(origin, hook, id)]
  await origin.revert(snapshot)
  const size = toHex(count, { size: 32 })
  await origin.rpc('anvil_setStorageAt', [mailbox, latestId - 1n, size])
  for (const [at, value] of [...tree.frontier().branch, size].entries())
    await origin.rpc('anvil_setStorageAt', [hook, branch + BigInt(at), value])
  await origin.mine(2)
}
