import type { Hex } from 'viem'
import { type BlockSpan, type Cursor, JOURNAL_SIZE, type JournalEntry } from '../../core/indexing/cursor.ts'
import type { Fact } from '../../core/indexing/indexed-event.ts'
import {
  COMPLETION_FACT,
  type Envelope,
  newRecord,
  type Obstacle,
  UNRELAYED,
  Urgency,
} from '../../core/record.ts'
import { storedMessage } from '../../core/stored-body.ts'
import { systemClock } from '../../support/clock.ts'
import { type Database, luaScript } from '../database.ts'
import type { Lease } from '../leases.ts'
import { Messages } from './messages.ts'
import { encodeMessage, encodeProgress } from './record-codec.ts'
import type { RecordWriter } from './record-writer.ts'
import { TreePages, type TreeWrite } from './tree-pages.ts'

const READ_FACTS = luaScript('records/read-facts')
const WRITE_INDEX = luaScript('records/write-index')

/** A fact may be read before its message, as backfill goes newest first. One whose message never comes expires. */
const STRAY_FACT_MS = 3 * 86_400_000
/**
 * Anyone can pay for a made-up id, so a chain keeps the facts of only this many unknown ids, the newest. Blocks
 * whose facts were dropped are read again if an older message turns up.
 */
export const MAX_STRAYS = 20_000

export interface NewMessage {
  message: Envelope
  app: string
  /** Set when its destination is not relayed. */
  unrelayed?: Obstacle
  /** The index has read it before, though its record may have been pruned. */
  wasRead?: boolean
}

export interface IndexWrite {
  cursor: Cursor
  urgency?: Urgency
  messages?: NewMessage[]
  facts?: Fact[]
  /** Messages that get no record, so that facts which came before them need not be kept. */
  pastRetention?: Hex[]
  journal?: JournalEntry[]
  undone?: Pick<JournalEntry, 'id' | 'fact'>[]
  /** Drops the journal's entries above this block. */
  forgetAbove?: number
  tree?: TreeWrite
  clearTree?: boolean
  takenRescans?: BlockSpan[]
}

// WRITE_INDEX writes the same text, and a request is removed by its text.
const encodeSpan = ({ from, to }: BlockSpan): string => JSON.stringify({ from, to })

// In Redis a cursor's anchor block is in the field `witness`.
const encodeCursor = ({ anchor, ...rest }: Cursor): string => JSON.stringify({ ...rest, witness: anchor })

function decodeCursor(json: string): Cursor {
  const { witness, ...rest } = JSON.parse(json)
  return { ...rest, anchor: witness }
}

function encodeNewMessage({ message, app, unrelayed, wasRead }: NewMessage, now: number): object {
  const { progress } = newRecord(message, {}, now)
  if (unrelayed) {
    const { reason, detail, remedy } = unrelayed
    Object.assign(progress, { detail, remedy, timeline: [{ at: now, state: 'skipped', reason }] })
  }
  const state = unrelayed ? 'skipped' : 'pending'
  const stored = storedMessage(message, state)
  return {
    id: message.id,
    json: encodeMessage(stored, state),
    isOmitted: stored.omitted !== undefined,
    tx: message.transaction,
    sequence: `${message.protocol}:${message.originDomain}`,
    nonce: message.nonce,
    block: message.block,
    wasRead,
    dest: unrelayed ? UNRELAYED : message.destinationDomain,
    state,
    reason: unrelayed?.reason,
    app,
    progress: encodeProgress(progress, state),
  }
}

/** What one chain's indexer keeps. */
export class IndexStore {
  readonly tree: TreePages
  readonly #writer: RecordWriter
  readonly #db: Database
  readonly #domain: number

  constructor(writer: RecordWriter, domain: number) {
    this.#writer = writer
    this.#db = writer.db
    this.#domain = domain
    this.tree = new TreePages(writer.db, domain)
  }

  async cursor(): Promise<Cursor | undefined> {
    const json = await this.#db.redis.hget(this.#db.key('cursors'), `${this.#domain}`)
    return json ? decodeCursor(json) : undefined
  }

  /** Newest first. */
  async journal(limit = JOURNAL_SIZE): Promise<JournalEntry[]> {
    const entries = await this.#db.redis.zrevrange(this.#db.key(`journal:${this.#domain}`), 0, limit - 1)
    return entries.map((entry) => JSON.parse(entry))
  }

  /** The lowest block of which the journal would still take an entry. */
  async journalFloor(): Promise<number> {
    const key = this.#db.key(`journal:${this.#domain}`)
    const [, block] = await this.#db.redis.zrevrange(key, JOURNAL_SIZE - 1, JOURNAL_SIZE - 1, 'WITHSCORES')
    return Number(block ?? 0)
  }

  /** The stored messages that these transactions sent. */
  async messagesOf(transactions: readonly Hex[]): Promise<Envelope[]> {
    const messages = new Messages(this.#writer)
    const records = await messages.getMany(await messages.idsOf(transactions))
    return records
      .map(({ message }) => message)
      .filter(({ transaction }) => transactions.includes(transaction))
  }

  /** Asks the indexer, wherever it runs, to read these blocks again. It keeps them within `index.from` and the tip. */
  async requestRescan(span: BlockSpan = { from: 0, to: Number.MAX_SAFE_INTEGER }): Promise<void> {
    await this.#db.redis.sadd(this.#db.key(`rescans:${this.#domain}`), encodeSpan(span))
  }

  async requestedRescans(): Promise<BlockSpan[]> {
    const requests = await this.#db.redis.smembers(this.#db.key(`rescans:${this.#domain}`))
    return requests.map((request) => JSON.parse(request))
  }

  /** Returns how many messages were new. */
  async write(lease: Lease, write: IndexWrite): Promise<number> {
    const facts = await this.#admitted(write)
    const { messages = [], journal = [], undone = [], takenRescans = [], tree = [] } = write
    const now = systemClock.now()
    const input = {
      domain: this.#domain,
      cursor: encodeCursor(write.cursor),
      tip: write.cursor.tip,
      isHistoryRead: write.cursor.backfill.length === 0,
      urgency: write.urgency ?? Urgency.fresh,
      messages: messages.map((newMessage) => encodeNewMessage(newMessage, now)),
      facts: facts.map(({ id, name, value, replaces }) => ({
        id,
        name,
        replaces,
        value: JSON.stringify(value),
        completes: name === COMPLETION_FACT,
      })),
      pastRetention: write.pastRetention ?? [],
      journal: journal.slice(-JOURNAL_SIZE).map((entry) => [entry.block, JSON.stringify(entry)]),
      undone: undone.map(({ id, fact }) => ({ id, fact, completes: fact === COMPLETION_FACT })),
      takenRescans: takenRescans.map(encodeSpan),
      forgetAbove: write.forgetAbove,
      clearTree: write.clearTree,
      journalSize: JOURNAL_SIZE,
      strayFactMs: STRAY_FACT_MS,
      maxStrays: MAX_STRAYS,
    }
    return lease.write((fence) =>
      this.#writer.fenced<number>(WRITE_INDEX, { ...input, fence }, [...tree].flat()),
    )
  }

  /** Applies each fact's own rule. Only the holder of this chain's lease adds such facts, so they can be read first. */
  async #admitted({ facts = [], undone = [] }: IndexWrite): Promise<(Fact & { replaces?: string[] })[]> {
    const ids = [...new Set(facts.filter(({ admit }) => admit).map(({ id }) => id))]
    if (ids.length === 0) return facts
    const replies = (await this.#db.run(READ_FACTS, { ids })) as string[]
    const known = new Map(ids.map((id, at) => [id, new Map(Object.entries(JSON.parse(replies[at] ?? '{}')))]))
    for (const { id, fact } of undone) if (fact) known.get(id)?.delete(fact)
    return facts.flatMap((fact) => {
      const stored = known.get(fact.id)
      if (!stored || !fact.admit) return [fact]
      const replaces = fact.admit(fact, stored)
      if (!replaces) return []
      for (const name of replaces) stored.delete(name)
      stored.set(fact.name, fact.value)
      return [{ ...fact, replaces }]
    })
  }
}
