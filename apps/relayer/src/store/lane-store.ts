import type { Address, Hex } from 'viem'
import type { Change, Slot, Spend } from '../core/record.ts'
import type { Lease } from './leases.ts'
import { WRITE_LANES } from './lua/messages.ts'
import { encodeChange, type Filing } from './record-writer.ts'

/** In wei per gas. With no `tip`, `price` is a legacy gas price; with one, it is the maximum fee. */
export interface StoredFees {
  price: string
  tip?: string
}

/** One nonce: what it carries, and every signed version of it. */
export interface Transaction extends Slot {
  /** Each message, with its weight in the split of the cost. */
  cargo: { id: Hex; gas: number }[]
  /** The newest version. The call itself is read back from these bytes. */
  raw: Hex
  fees: StoredFees
  /** The most that it can cost, in wei. */
  maxCost: string
  gas: number
  /** Every version that carries the cargo, and every one that is a no-op in its place. */
  hashes: Hex[]
  noOpHashes: Hex[]
  signedAtBlock: number
  mined?: { at: number; block: number; blockHash: Hex; shares: Record<Hex, Spend> }
}

export interface LaneStatus {
  signer: Address
  /** The account's nonce at the head, and the next one that Ferry would use. Unset until it has sent. */
  minedNonce: number | undefined
  nextNonce: number | undefined
  inFlight: number
  /** In wei. */
  balance: string | undefined
  /** Why it cannot send. */
  problem: string | undefined
}

export interface SubmitterStatus {
  updatedAt: number
  lanes: LaneStatus[]
  /** In wei. */
  gasPrice: string | undefined
}

export interface LaneWrite {
  put?: Transaction[]
  remove?: Slot[]
  changes?: Change[]
}

const slotField = ({ signer, nonce }: Slot): string => `${signer}:${nonce}`

/** The transactions that are on their way to one destination, for all of its keys. */
export class LaneStore {
  readonly #filing: Filing
  readonly #domain: number

  constructor(filing: Filing, domain: number) {
    this.#filing = filing
    this.#domain = domain
  }

  async transactions(): Promise<Transaction[]> {
    const { db } = this.#filing
    return (await db.redis.hvals(db.key(`transactions:${this.#domain}`))).map((json) => JSON.parse(json))
  }

  /** The nonces that are not final yet, without their signed bytes. */
  async slots(): Promise<Slot[]> {
    const { db } = this.#filing
    return (await db.redis.hkeys(db.key(`transactions:${this.#domain}`))).map((field) => {
      const [signer, nonce] = field.split(':')
      return { signer: signer as Address, nonce: Number(nonce) }
    })
  }

  /** False, with nothing written, when one of the messages has changed meanwhile. */
  async write(lease: Lease, { put = [], remove = [], changes = [] }: LaneWrite): Promise<boolean> {
    const input = {
      key: `transactions:${this.#domain}`,
      changes: changes.map(encodeChange),
      transactions: [
        ...remove.map((slot) => ({ slot: slotField(slot) })),
        ...put.map((transaction) => ({ slot: slotField(transaction), json: JSON.stringify(transaction) })),
      ],
    }
    const written = await lease.write((fence) =>
      this.#filing.fenced<number>(WRITE_LANES, { ...input, fence }),
    )
    if (written === 1) this.#filing.announce(changes)
    return written === 1
  }

  async status(): Promise<SubmitterStatus | undefined> {
    const { db } = this.#filing
    const json = await db.redis.hget(db.key('submitters'), `${this.#domain}`)
    return json ? JSON.parse(json) : undefined
  }

  async publishStatus(status: SubmitterStatus): Promise<void> {
    const { db } = this.#filing
    await db.redis.hset(db.key('submitters'), `${this.#domain}`, JSON.stringify(status))
  }

  /** Asks the submitter, wherever it runs, to read its nonces from the chain again. */
  async requestResync(): Promise<void> {
    const { db } = this.#filing
    await db.redis.set(db.key(`resync:${this.#domain}`), '1', 'EX', 600)
  }

  async takeResyncRequest(): Promise<boolean> {
    const { db } = this.#filing
    return (await db.redis.del(db.key(`resync:${this.#domain}`))) === 1
  }
}
