import { createHash } from 'node:crypto'
import { linkProgram } from './elf.ts'

/** What a program does for one instruction, in this order. */
export interface Reply {
  /**
   * Other replies, each for when the instruction's second account has a given balance below 2³¹ lamports. The first
   * account must hold no data.
   */
  byBalance?: readonly (Reply & { lamports: bigint })[]
  /** Compute units to use up. */
  burn?: number
  /** Up to 1,024 bytes. */
  returns?: Buffer
  /** A custom error code, above 0. */
  error?: number
}

const OP = {
  loadWord: 0x61,
  storeWord: 0x62,
  set: 0xb7,
  copy: 0xbf,
  add: 0x07,
  jumpUnlessEqual: 0x5d,
  jumpIfAbove: 0x25,
  set32: 0xb4,
  call: 0x85,
  exit: 0x95,
}
/** At entry, register 1 points at the accounts and 2 at the instruction's data. Register 10 is the top of the stack. */
const ACCOUNTS = 1
const DATA = 2
const STACK = 10
const MAX_RETURN_DATA = 1_024
/** The count of accounts, then one with no data and 10 KiB to grow into, then the next one's flags, key and owner. */
const SECOND_BALANCE_OFFSET = 8 + 10_336 + 72

function op(code: number, { to = 0, from = 0, offset = 0, value = 0 } = {}): Buffer {
  const bytes = Buffer.of(code, (from << 4) | to, 0, 0, 0, 0, 0, 0)
  bytes.writeInt16LE(offset, 2)
  bytes.writeInt32LE(value, 4)
  return bytes
}

function burning(units: number): Buffer[] {
  // Each round of the loop is two instructions, at one unit each.
  return [
    op(OP.set, { to: 3, value: Math.ceil(units / 2) }),
    op(OP.add, { to: 3, value: -1 }),
    op(OP.jumpIfAbove, { to: 3, offset: -2 }),
  ]
}

function returning(data: Buffer): Buffer[] {
  const padded = Buffer.concat([data, Buffer.alloc(3)])
  return [
    ...Array.from({ length: Math.ceil(data.length / 4) }, (_, n) =>
      op(OP.storeWord, { to: STACK, offset: 4 * n - MAX_RETURN_DATA, value: padded.readInt32LE(4 * n) }),
    ),
    op(OP.copy, { to: 1, from: STACK }),
    op(OP.add, { to: 1, value: -MAX_RETURN_DATA }),
    op(OP.set, { to: 2, value: data.length }),
    op(OP.call, { value: -1 }),
  ]
}

/** Skips `skip` operations unless the 32 bits at an address are `value`. */
function expecting(from: number, offset: number, value: number, skip: number): Buffer[] {
  return [
    op(OP.loadWord, { to: 3, from, offset }),
    op(OP.set32, { to: 4, value }),
    op(OP.jumpUnlessEqual, { to: 3, from: 4, offset: skip }),
  ]
}

function replying({ byBalance = [], burn, returns, error = 0 }: Reply): Buffer[] {
  return [
    ...byBalance.flatMap((reply) => {
      const body = replying(reply)
      return [...expecting(ACCOUNTS, SECOND_BALANCE_OFFSET, Number(reply.lamports), body.length), ...body]
    }),
    ...(burn ? burning(burn) : []),
    ...(returns ? returning(returns) : []),
    op(OP.set, { value: error }),
    op(OP.exit),
  ]
}

/** Runs `body` if the instruction starts with the first 8 bytes of the SHA-256 of `name`. */
function when(name: string, body: Buffer[]): Buffer[] {
  const hash = createHash('sha256').update(name).digest()
  const compare = (offset: number, skip: number): Buffer[] =>
    expecting(DATA, offset, hash.readInt32LE(offset), skip)
  return [...compare(0, body.length + 3), ...compare(4, body.length), ...body]
}

/**
 * Assembles a program with a fixed reply to each named interface call. Any other instruction succeeds and does
 * nothing. This needs no Solana compiler, and the result runs in the real runtime.
 */
export function scriptedProgram(replies: Record<string, Reply>): Buffer {
  const code = [
    ...Object.entries(replies).flatMap(([name, reply]) => when(name, replying(reply))),
    ...replying({}),
  ]
  const calls = code.flatMap(([opcode], position) => (opcode === OP.call ? [8 * position] : []))
  return linkProgram(Buffer.concat(code), 'sol_set_return_data', calls)
}
