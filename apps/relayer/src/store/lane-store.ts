import type { Address } from 'viem'
import type { Slot } from '../core/record.ts'
import { slotKey, type Transaction } from '../core/sending/transaction.ts'
import type { SubmitterStatus, TransactionWrite } from '../core/stores.ts'
import { chunk } from '../support/collections.ts'
import type { Costs } from './costs.ts'
import { luaScript } from './database.ts'
import type { Lease } from './leases.ts'
import type { RecordWriter } from './records/record-writer.ts'

const WRITE_LANES = luaScript('records/write-lanes')

const TRANSACTIONS_PER_READ = 32

// In Redis a transaction's messages are in the field `cargo`.
const encodeTransaction = ({ messages, ...rest }: Transaction): string =>
  JSON.stringify({ ...rest, cargo: messages })

function decodeTransaction(json: string): Transaction {
  const { cargo, ...rest } = JSON.parse(json)
  // The second release stored no list of no-ops on a chain that has none.
  return { noOpHashes: [], ...rest, messages: cargo }
}

/** The transactions that are on their way to one destination, for all of its keys. */
export class LaneStore {
  readonly #writer: RecordWriter
  readonly #costs: Costs
  readonly #domain: number

  constructor(writer: RecordWriter, costs: Costs, domain: number) {
    this.#costs = costs
    this.#writer = writer
    this.#domain = domain
  }

  async transactions(): Promise<Transaction[]> {
    const { db } = this.#writer
    const key = db.key(`transactions:${this.#domain}`)
    const found = new Map<string, string>()
    let cursor = '0'
    do {
      const [next, fields] = await db.redis.hscan(key, cursor, 'COUNT', TRANSACTIONS_PER_READ)
      for (const [slot = '', json = ''] of chunk(fields, 2)) found.set(slot, json)
      cursor = next
    } while (cursor !== '0')
    return [...found.values()].map(decodeTransaction)
  }

  async transaction(slot: Slot): Promise<Transaction | undefined> {
    const { db } = this.#writer
    const json = await db.redis.hget(db.key(`transactions:${this.#domain}`), slotKey(slot))
    return json ? decodeTransaction(json) : undefined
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
    { put = [], remove = [], changes = [], costs }: TransactionWrite,
  ): Promise<boolean> {
    const booking = costs && this.#costs.booking(this.#domain, costs)
    const input = {
      key: `transactions:${this.#domain}`,
      changes: changes.map((change) => this.#writer.encode(change)),
      totals: booking?.totals,
      transactions: [
        ...remove.map((slot) => ({ slot: slotKey(slot) })),
        ...put.map((transaction) => ({ slot: slotKey(transaction), json: encodeTransaction(transaction) })),
      ],
    }
    const written = await lease.write((fence) =>
      this.#writer.fenced<number>(WRITE_LANES, { ...input, fence }),
    )
    if (written !== 1) return false
    booking?.written()
    this.#writer.announce(changes)
    return true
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
