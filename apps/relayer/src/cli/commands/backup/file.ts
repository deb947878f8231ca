// A backup file is JSON lines: a header, one line for each saved thing, and a SHA-256 of all the bytes before the last
// line. Lines keep a large backup clear of the limit on a string's length.
import { hash } from 'node:crypto'
import type { Hex } from 'viem'
import * as z from 'zod'
import { anyChainIds } from '../../../config/id-parser.ts'
import { parseMatchingList } from '../../../config/matching-list.ts'
import { STATES, UNRELAYED } from '../../../core/record.ts'
import { SavedIncome } from '../../../store/income.ts'
import { toJson } from '../../../support/json.ts'
import { plainText } from '../../../support/text.ts'

const FORMAT = 'ferry-backup'
/** Raise it whenever an earlier release would lose or misread something that a new file holds. */
const BACKUP_VERSION = 1

const count = z.int().min(0)
const time = count.max(8.64e15)
const domain = count.max(0xffff_ffff)
const digits = z.string().regex(/^(0|[1-9]\d{0,77})$/)
const amount = digits.transform(BigInt)
const hex = z.custom<Hex>((text) => typeof text === 'string' && /^0x[0-9a-fA-F]*$/.test(text), 'must be hex')
const word = hex.refine((text) => text.length === 66, 'must be 32 bytes')
/** It becomes a part of a field's name in Redis, where a bar divides the parts. */
const namePart = z.string().regex(/^[^|]+$/)

const matchingList = z.array(z.unknown()).transform((rules, context) => {
  const result = parseMatchingList(rules, anyChainIds([]))
  if (result.ok) return result.list
  context.addIssue(result.problems.join(' '))
  return z.NEVER
})

const gasPolicy = z.discriminatedUnion('type', [
  z.object({ type: z.literal('none') }),
  z.object({ type: z.literal('minimum'), payment: amount }),
  z.object({
    type: z.literal('onChainFeeQuoting'),
    numerator: amount,
    denominator: amount.pipe(z.bigint().positive()),
  }),
  z.object({
    type: z.literal('breakEven'),
    margin: z.number().positive(),
    exchangeRate: z.number().positive().optional(),
  }),
])

const Header = z.object({
  createdAt: time,
  chains: z
    .array(
      z.object({
        domainId: domain,
        name: z.string(),
        chainId: z.union([z.number(), z.string()]).optional(),
        mailbox: z.string(),
      }),
    )
    .min(1),
  /** The writer of the amounts that an earlier release booked. */
  lineage: namePart.optional(),
  income: SavedIncome,
  controls: z.object({
    version: count,
    paused: z.array(domain),
    deny: z.array(z.object({ id: z.string(), matchingList, note: z.string().optional(), createdAt: time })),
    gasRules: z.array(z.object({ policy: gasPolicy, matchingList })),
    decidedAt: z.record(z.string(), time).optional(),
  }),
})

const Share = z.object({
  writer: namePart,
  name: namePart,
  row: z.string(),
  booked: amount,
  refunded: amount,
})

const LINES = {
  parked: z.object({
    message: z.object({
      id: word,
      protocol: z.string(),
      originDomain: domain,
      destinationDomain: domain.or(z.literal(UNRELAYED)),
      nonce: z.number().min(0),
      sender: hex,
      recipient: hex,
      payload: hex,
      omitted: z.object({ bytes: count, hash: z.string() }).optional(),
      bodyOffset: count,
      block: count,
      transaction: hex,
      logIndex: count,
      copy: count.optional(),
    }),
    app: z.string(),
    seenAt: time,
    orphaned: z.boolean(),
    facts: z.record(z.string(), z.unknown()),
    progress: z.object({
      hold: z.object({ reason: namePart, detail: z.string(), remedy: z.string() }),
      retries: count,
      paidFailures: count.optional(),
      spent: z.object({ gas: z.number(), wei: digits, estimated: z.literal(true).optional() }),
      timeline: z.array(
        z.object({
          at: time,
          state: z.enum(STATES),
          reason: z.string().optional(),
          omitted: count.optional(),
        }),
      ),
    }),
  }),
  /** Newest first. */
  audit: z.object({
    id: z.string().regex(/^\d{1,15}-\d{1,9}$/),
    at: time,
    replica: z.string(),
    client: z.string(),
    method: z.string(),
    path: z.string(),
    request: z.string().optional(),
    status: z.int(),
    reply: z.string(),
  }),
  costs: z.object({ day: z.iso.date(), shares: z.array(Share) }),
  counts: z.object({
    day: z.iso.date(),
    destination: domain,
    id: namePart.optional(),
    shares: z.array(Share),
  }),
  /** Transactions that were signed and not mined. */
  reservations: z.object({ destination: domain, slot: namePart, maxCost: amount, messages: z.array(word) }),
  /** What packets have taken of a destination's LayerZero value budget. */
  valueClaims: z.object({ destination: domain, claim: z.string().regex(/:\d+$/), at: time }),
}

type Kind = keyof typeof LINES
const KINDS = Object.keys(LINES) as Kind[]

export type Backup = z.output<typeof Header> & { [K in Kind]: z.output<(typeof LINES)[K]>[] }

const START = Buffer.from(`{"format":"${FORMAT}","version":`)
const lineOf = (value: object): Buffer => Buffer.from(`${toJson(value)}\n`)
const checksumOf = (body: Buffer): Buffer => lineOf({ sha256: hash('sha256', body, 'hex') })
const CHECKSUM_BYTES = checksumOf(Buffer.alloc(0)).length

export function encodeBackup(backup: Backup): Buffer {
  const { createdAt, chains, lineage, controls, income } = backup
  const body = Buffer.concat([
    lineOf({ format: FORMAT, version: BACKUP_VERSION, createdAt, chains, lineage, controls, income }),
    ...KINDS.flatMap((kind) => backup[kind].map((item) => lineOf({ [kind]: item }))),
  ])
  return Buffer.concat([body, checksumOf(body)])
}

/** `problem` completes a sentence that starts with the file's name. */
export type Decoded = { ok: true; backup: Backup } | { ok: false; problem: string }

function readLine(text: string, backup: Backup | undefined): Backup {
  const value: unknown = JSON.parse(text)
  if (!backup)
    return {
      ...Header.parse(value),
      parked: [],
      audit: [],
      costs: [],
      counts: [],
      reservations: [],
      valueClaims: [],
    }
  const [[name, item] = [], other] = Object.entries(value ?? {})
  const kind = KINDS.find((known) => known === name)
  if (!kind || other) throw new Error(`it must have one of ${KINDS.join(', ')}`)
  const items: unknown[] = backup[kind]
  items.push(LINES[kind].parse(item))
  return backup
}

function faultOf(error: unknown): string {
  if (error instanceof SyntaxError) return 'it is not JSON'
  const [issue] = error instanceof z.ZodError ? error.issues : []
  return plainText(issue ? `${issue.path.join('.')}: ${issue.message}` : (error as Error).message)
}

/** Takes all of a file, or none of it. */
export function decodeBackup(file: Buffer): Decoded {
  const refuse = (problem: string): Decoded => ({ ok: false, problem })
  if (!file.subarray(0, START.length).equals(START))
    return refuse('is not a file of ferry backup, or its start is damaged.')
  const version = Number.parseInt(file.toString('latin1', START.length, START.length + 10), 10)
  if (version > BACKUP_VERSION)
    return refuse(
      `has version ${version}, and this release reads version ${BACKUP_VERSION}. Use the release that wrote it.`,
    )
  const body = file.subarray(0, -CHECKSUM_BYTES)
  if (version !== BACKUP_VERSION || !file.subarray(body.length).equals(checksumOf(body)))
    return refuse('is damaged or cut short: its checksum does not match. Use another backup.')
  let backup: Backup | undefined
  for (let start = 0, line = 1; start < body.length; line++) {
    const end = body.indexOf('\n', start) + 1 || body.length
    try {
      backup = readLine(body.toString('utf8', start, end), backup)
    } catch (error) {
      return refuse(`is not valid at line ${line} (${faultOf(error)}).`)
    }
    start = end
  }
  return backup ? { ok: true, backup } : refuse('is empty.')
}
