import type { Address } from 'viem'
import { overheadEntry } from '../core/costs.ts'
import type { Slot } from '../core/record.ts'
import type { StoredTransaction, SubmitterStatus, TransactionWrite } from '../core/stores.ts'
import { encodeCostEntry } from './costs.ts'
import { luaScript } from './database.ts'
import type { Lease } from './leases.ts'
import type { RecordWriter } from './records/record-writer.ts'

const WRITE_LANES = luaScript('records/write-lanes')

const slotField = ({ signer, nonce }: Slot): string => `${signer}:${nonce}`

// In Redis a transaction's messages are in the field `cargo`.
const encodeTransaction = ({ messages, ...rest }: StoredTransaction): string =>
  JSON.stringify({ ...rest, cargo: messages })

function decodeTransaction(json: string): StoredTransaction {
  const { cargo, ...rest } = JSON.parse(json)
  return { ...rest, messages: cargo }
}

/** The transactions that are on their way to one destination, for all of its keys. */
export class LaneStore {
  readonly #writer: RecordWriter
  readonly #domain: number

  constructor(writer: RecordWriter, domain: number) {
    this.#writer = writer
    this.#domain = domain
  }

  async transactions<T extends StoredTransaction>(): Promise<T[]> {
    const { db } = this.#writer
    return (await db.redis.hvals(db.key(`transactions:${this.#domain}`))).map(
      (json) => decodeTransaction(json) as T,
    )
  }

  /** The nonces that are not final yet, without their signed bytes. */
  async slots(): Promise<Slot[]> {
    const { db } = this.#writer
    return (await db.redis.hkeys(db.key(`transactions:${this.#domain}`))).map((field) => {
      const [signer, nonce] = field.split(':')
      return { signer: signer as Address, nonce: Number(nonce) }
    })
  }

  /** False, with nothing written, when one of the messages has changed meanwhile. */
  async write(
    lease: Lease,
    { put = [], remove = [], changes = [], overhead = 0n }: TransactionWrite,
  ): Promise<boolean> {
    const input = {
      key: `transactions:${this.#domain}`,
      changes: changes.map((change) => this.#writer.encode(change)),
      totals: encodeCostEntry(overheadEntry(this.#domain, overhead), Date.now()),
      transactions: [
        ...remove.map((slot) => ({ slot: slotField(slot) })),
        ...put.map((transaction) => ({ slot: slotField(transaction), json: encodeTransaction(transaction) })),
      ],
    }
    const written = await lease.write((fence) =>
      this.#writer.fenced<number>(WRITE_LANES, { ...input, fence }),
    )
    if (written === 1) this.#writer.announce(changes)
    return written === 1
  }

  async status(): Promise<SubmitterStatus | undefined> {
    const { db } = this.#writer
    const json = await db.redis.hget(db.key('submitters'), `${this.#domain}`)
    return json ? JSON.parse(json) : undefined
  }

  async publishStatus(status: SubmitterStatus): Promise<void> {
    const { db } = this.#writer
    await db.redis.hset(db.key('submitters'), `${this.#domain}`, JSON.stringify(status))
  }

  /** Asks the submitter, wherever it runs, to read its nonces from the chain again. */
  async requestResync(): Promise<void> {
    const { db } = this.#writer
    await db.redis.set(db.key(`resync:${this.#domain}`), '1', 'EX', 600)
  }

  async takeResyncRequest(): Promise<boolean> {
    const { db } = this.#writer
    return (await db.redis.del(db.key(`resync:${this.#domain}`))) === 1
  }
}
