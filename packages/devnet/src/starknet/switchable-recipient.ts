// No published recipient can be told to fail or to cost much, and npm has no Cairo compiler. So this one is
// assembled here, as a Cairo 0 class. The instruction format is that of section 4.5 of the Cairo whitepaper.
import { gzipSync } from 'node:zlib'
import { toHex } from 'viem'
import { selector, shortText } from './felts.ts'

const PRIME = 2n ** 251n + 17n * 2n ** 192n + 1n

const FLAG = {
  op0FromFp: 1 << 1,
  op1Immediate: 1 << 2,
  op1FromFp: 1 << 3,
  op1FromAp: 1 << 4,
  add: 1 << 5,
  advanceAp: 1 << 10,
  push: 1 << 11,
  assert: 1 << 14,
  return: 1 | (1 << 7) | (1 << 13),
}

/** Cells, by their offset from `fp`. The node fills the first two, and `begin` the third. */
const IMPLICIT_ARGUMENTS = -5
const CALLDATA = -3
const SYSCALLS = 0

const SLOT = { ism: 0n, fails: 1n, burnedSteps: 2n }
/** Both storage requests take this many cells of the syscall segment. */
const SYSCALL_CELLS = 3

/** A word of bytecode, or the name of a syscall that the node is to run at that point. */
type Code = (bigint | string)[]

function instruction(flags: number, [dst, op0, op1]: [number, number, number], ...immediate: bigint[]): Code {
  const fields = [dst + 2 ** 15, op0 + 2 ** 15, op1 + 2 ** 15, flags | FLAG.op0FromFp]
  return [fields.reduceRight((word, field) => (word << 16n) + BigInt(field), 0n), ...immediate]
}

const PUSH = FLAG.assert | FLAG.push
const push = (value: bigint): Code => instruction(PUSH | FLAG.op1Immediate, [0, -1, 1], value)
const pushItem = (pointer: number, index: number): Code => instruction(PUSH, [0, pointer, index])
const pushPointer = (index: number): Code =>
  instruction(PUSH | FLAG.op1Immediate | FLAG.add, [0, SYSCALLS, 1], BigInt(index))
const requireZero = instruction(FLAG.assert | FLAG.op1Immediate, [-1, -1, 1], 0n)
/** Each cell that is skipped is charged as a step, and takes the node no time. */
const skipCells = instruction(FLAG.advanceAp | FLAG.op1FromAp, [-1, -1, -1])

const begin = pushItem(IMPLICIT_ARGUMENTS, 0)

/** The entry point's syscall number `n`. */
function syscall(n: number, name: string, fields: readonly Code[]): Code {
  const start = n * SYSCALL_CELLS
  const store = (index: number): Code => instruction(FLAG.assert, [-1, SYSCALLS, start + index])
  return [...fields.flatMap((field, index) => [...field, ...store(index)]), ...pushPointer(start), name]
}

const read = (n: number, slot: bigint): Code => [
  ...syscall(n, 'storage_read', [push(shortText('StorageRead')), push(slot)]),
  ...pushItem(SYSCALLS, n * SYSCALL_CELLS + 2),
]

const writeArgument = (n: number, slot: bigint): Code =>
  syscall(n, 'storage_write', [push(shortText('StorageWrite')), push(slot), pushItem(CALLDATA, n)])

/** A result is the value that the first syscall read. */
const end = (syscalls: number, results: 0n | 1n = 0n): Code => [
  ...pushPointer(syscalls * SYSCALL_CELLS),
  ...push(results),
  ...pushPointer(2),
  ...instruction(FLAG.return | FLAG.op1FromFp, [-2, -1, -1]),
]

const ENTRY_POINTS: [string, Code[]][] = [
  ['constructor', [begin, writeArgument(0, SLOT.ism), end(1)]],
  ['behave', [begin, writeArgument(0, SLOT.fails), writeArgument(1, SLOT.burnedSteps), end(2)]],
  ['interchain_security_module', [begin, read(0, SLOT.ism), end(1, 1n)]],
  ['handle', [begin, read(0, SLOT.fails), requireZero, read(1, SLOT.burnedSteps), skipCells, end(2)]],
]

const TRACKING = { group: 0, offset: 0 }

/** The node knows a syscall by this exact text, and finds the request through the one reference. */
const hint = (name: string): object => ({
  code: `syscall_handler.${name}(segments=segments, syscall_ptr=ids.syscall_ptr)`,
  accessible_scopes: ['main'],
  flow_tracking_data: { ap_tracking: TRACKING, reference_ids: { 'main.syscall_ptr': 0 } },
})

/** Has `constructor(ism)` and `behave(fails, burnedSteps)`, besides what a mailbox calls. */
export function switchableRecipientClass(): object {
  const data: string[] = []
  const hints: Record<number, object[]> = {}
  const [constructorEntry, ...external] = ENTRY_POINTS.map(([name, code]) => {
    const entry = { selector: toHex(selector(name)), offset: toHex(data.length) }
    for (const item of code.flat()) {
      if (typeof item === 'string') hints[data.length] = [hint(item)]
      else data.push(toHex(item))
    }
    return entry
  })
  const references = [{ ap_tracking_data: TRACKING, pc: 0, value: '[cast(ap + (-1), felt**)]' }]
  const program = {
    prime: toHex(PRIME),
    compiler_version: '0.11.0',
    main_scope: 'main',
    attributes: [],
    builtins: [],
    identifiers: {},
    debug_info: null,
    reference_manager: { references },
    data,
    hints,
  }
  return {
    program: gzipSync(JSON.stringify(program)).toString('base64'),
    entry_points_by_type: { CONSTRUCTOR: [constructorEntry], EXTERNAL: external, L1_HANDLER: [] },
    abi: [],
  }
}
