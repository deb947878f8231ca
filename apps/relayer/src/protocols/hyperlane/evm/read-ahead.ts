import { byteLength, bytesWords, type Hex } from '@ferry/codec'
import { LRUCache } from 'lru-cache'
import type { Address } from 'viem'
import type { CallResult } from '../../../chains/evm/types.ts'
import type { Envelope } from '../../../core/record.ts'

/** More than the usual trees take. A larger tree reads the rest level by level. */
const MAX_READS = 32
const MAX_PATHWAYS = 2_000
/** A read that this many builds in a row did not need is no longer part of the tree. */
const UNUSED_BUILDS = 8
/** The rest of a remembered call, beside the message or its id. */
const MAX_FIXED_BYTES = 200
/** Reads that every message makes with its own bytes are not sent ahead for long ones. */
const MAX_PAYLOAD_BYTES = 4_096
/** An answer is used only while the build that asked for it has waited for nothing slow. */
const FRESH_MS = 1_000

type Read = (to: Address, data: Hex) => Promise<CallResult>
type Subject = Pick<Envelope, 'id' | 'payload'>

/** A call with the message taken out of it. */
interface Template {
  to: Address
  prefix: Hex
  ending: 'nothing' | 'id' | 'message'
}

const endingsOf = ({ id, payload }: Subject): Record<Template['ending'], string> => ({
  message: bytesWords(payload),
  id: id.slice(2),
  nothing: '',
})

/** `undefined` for a call that is too long to remember. */
function templateOf(to: Address, data: Hex, subject: Subject): Template | undefined {
  const endings = endingsOf(subject)
  const ending = (['message', 'id'] as const).find((name) => data.endsWith(endings[name])) ?? 'nothing'
  const prefix = data.slice(0, data.length - endings[ending].length) as Hex
  return byteLength(prefix) > MAX_FIXED_BYTES ? undefined : { to, prefix, ending }
}

const keyOf = ({ to, prefix, ending }: Template): string => to + prefix + ending

/** The reads of one pathway's ISM tree, each with the number of the last build that made it. */
interface Tree {
  builds: number
  reads: Map<string, Template & { usedBy: number }>
}

/**
 * Remembers which views a recipient's ISM tree is resolved with, and asks them all again at once for its next
 * message. The walk then finds each level answered. No answer is kept between builds, so a changed tree is seen at
 * once, and costs only the levels that changed.
 */
export class ReadAhead {
  readonly #read: Read
  readonly #trees = new LRUCache<string, Tree>({ max: MAX_PATHWAYS })

  constructor(read: Read) {
    this.#read = read
  }

  /** Starts the remembered reads in this tick, and returns the `read` for one build. */
  begin(message: Subject & Pick<Envelope, 'originDomain' | 'recipient'>): Read {
    if (byteLength(message.payload) > MAX_PAYLOAD_BYTES) return this.#read
    const pathway = `${message.originDomain}${message.recipient}`
    const tree: Tree = this.#trees.get(pathway) ?? { builds: 0, reads: new Map() }
    this.#trees.set(pathway, tree)
    const endings = endingsOf(message)
    const answers = new Map<string, { key: string; answer: Promise<CallResult> }>()
    let answeredAt: number | undefined
    const noteAnswer = (): void => {
      answeredAt ??= performance.now()
    }
    for (const [key, { to, prefix, ending }] of tree.reads) {
      const data = `${prefix}${endings[ending]}` as Hex
      const answer = this.#read(to, data)
      answer.then(noteAnswer, noteAnswer)
      answers.set(to + data, { key, answer })
    }
    let walking = false
    return (to, data) => {
      if (!walking) this.#beginWalk(tree)
      walking = true
      const asked = answers.get(to + data)
      const template = (asked && tree.reads.get(asked.key)) ?? templateOf(to, data, message)
      const key = asked?.key ?? (template && keyOf(template))
      if (key && template && (tree.reads.has(key) || tree.reads.size < MAX_READS))
        tree.reads.set(key, { ...template, usedBy: tree.builds })
      const isFresh = performance.now() - (answeredAt ?? performance.now()) < FRESH_MS
      return asked && isFresh ? asked.answer : this.#read(to, data)
    }
  }

  #beginWalk(tree: Tree): void {
    for (const [key, { usedBy }] of tree.reads)
      if (tree.builds - usedBy >= UNUSED_BUILDS) tree.reads.delete(key)
    tree.builds++
  }
}
