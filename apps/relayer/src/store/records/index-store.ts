import type { Hex } from 'viem'
import { type BlockSpan, type Cursor, JOURNAL_SIZE, type JournalEntry } from '../../core/indexing/cursor.ts'
import { type Fact, MAX_FACTS } from '../../core/indexing/indexed-event.ts'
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
import { type Database, inParts, luaScript, PAGE } from '../database.ts'
import type { Lease } from '../leases.ts'
import { accountHashes } from './account-index.ts'
import { type Admitted, admittedFacts } from './admitted-facts.ts'
import { Messages } from './messages.ts'
import { encodeMessage, encodeProgress } from './record-codec.ts'
import type { RecordWriter } from './record-writer.ts'
import { TreePages, type TreeWrite } from './tree-pages.ts'

const WRITE_INDEX = luaScript('records/write-index')

/** A fact may be read before its message, as backfill goes newest first. One whose message never comes expires. */
const STRAY_FACT_MS = 3 * 86_400_000
/**
 * Anyone can pay for a made-up id, so a chain keeps the facts of only this many unknown ids, the newest. Blocks
 * whose facts were dropped are read again if an older message turns up. A dropped payment for a guessed id, made in
 * an earlier block than its message, needs a rescan by hand.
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
    kind: 'message',
    id: message.id,
    json: encodeMessage(stored, state),
    isOmitted: stored.omitted !== undefined,
    tx: message.transaction,
    accounts: accountHashes({ message, facts: {} }),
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

const encodeFacts = ({ id, added, replaced }: Admitted): object => ({
  kind: 'facts',
  id,
  replaced,
  facts: [...added].map(([name, value]) => ({
    name,
    value: JSON.stringify(value),
    completes: name === COMPLETION_FACT,
  })),
})

/**
 * The cursor that stands while a write is under way. It has the earlier place of the two, and the anchor under which
 * the events in doubt were read. So after a kill they are read again, or taken back if a reorg has undone them.
 */
const interimCursor = (stored: Cursor, { cursor, undone = [] }: IndexWrite): Cursor =>
  undone.length > 0 ? { ...cursor, anchor: stored.anchor } : { ...stored, anchor: cursor.anchor }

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

  /** Up to a page of them. */
  async requestedRescans(): Promise<BlockSpan[]> {
    const requests = await this.#db.redis.srandmember(this.#db.key(`rescans:${this.#domain}`), PAGE)
    return requests.map((request) => JSON.parse(request))
  }

  /** Returns how many messages were new. A large write takes several scripts, and the last stores its cursor. */
  async write(lease: Lease, write: IndexWrite): Promise<number> {
    const {
      cursor,
      messages = [],
      facts = [],
      journal = [],
      undone = [],
      pastRetention = [],
      tree = [],
    } = write
    const hasEvents = messages.length + facts.length + journal.length + undone.length > 0
    const [factSteps, stored] = await Promise.all([this.#factSteps(write), hasEvents && this.cursor()])
    const now = systemClock.now()
    // The journal comes first, so that a reorg can take back whatever follows. Facts come before messages, so that a
    // message and the facts of its own transaction make one job.
    const steps = [
      ...journal
        .slice(-JOURNAL_SIZE)
        .map((entry) => ({ kind: 'journal', block: entry.block, json: JSON.stringify(entry) })),
      ...[...tree].map(([field, bytes]) => ({ kind: 'tree', field, bytes: new Uint8Array(bytes) })),
      ...undone.map(({ id, fact }) => ({ kind: 'undo', id, fact, completes: fact === COMPLETION_FACT })),
      ...factSteps,
      ...messages.map((newMessage) => encodeNewMessage(newMessage, now)),
      ...pastRetention.map((id) => ({ kind: 'pastRetention', id })),
      {
        kind: 'cursor',
        json: encodeCursor(cursor),
        takenRescans: (write.takenRescans ?? []).map(encodeSpan),
        forgetAbove: write.forgetAbove,
        clearTree: write.clearTree,
      },
    ]
    const input = {
      now,
      domain: this.#domain,
      interimCursor: stored ? encodeCursor(interimCursor(stored, write)) : undefined,
      tip: cursor.tip,
      isHistoryRead: cursor.backfill.length === 0,
      urgency: write.urgency ?? Urgency.fresh,
      journalSize: JOURNAL_SIZE,
      strayFactMs: STRAY_FACT_MS,
      maxStrays: MAX_STRAYS,
      maxFacts: MAX_FACTS,
    }
    let added = 0
    await inParts(steps, async (part) => {
      const [taken, count] = await lease.write((fence) =>
        this.#writer.fenced<[number, number]>(WRITE_INDEX, { ...input, steps: part, fence }),
      )
      added += count
      return taken
    })
    return added
  }

  /** Only the holder of this chain's lease adds the facts that a rule judges, so those can be read first. */
  async #factSteps({ facts = [], messages = [], undone = [] }: IndexWrite): Promise<object[]> {
    const ruled = new Set(facts.filter(({ admit }) => admit).map(({ id }) => id))
    const known = await new Messages(this.#writer).knownOf([...ruled])
    const arriving = new Map(messages.map(({ message }) => [message.id, message]))
    for (const { id, fact } of undone) if (fact) delete known.get(id)?.facts[fact]
    const admitted = await admittedFacts(facts, (id) => ({
      facts: {},
      message: arriving.get(id),
      ...known.get(id),
    }))
    return admitted.map(encodeFacts)
  }
}
