import { pack, uint } from '../borsh.ts'

interface Section {
  name: string
  type: number
  content: Buffer
}

const HEADER_SIZE = 64
const SECTION = { code: 1, strings: 3, dynamic: 6, relocations: 9, symbols: 11 }
const DYNAMIC = { symbols: 6, relocations: 17, relocationsSize: 18, relocationSize: 19 }
const CALL_RELOCATION = 10
const GLOBAL_SYMBOL = 0x10
const SYMBOL_SIZE = 24

function strings(names: readonly string[]): Buffer {
  const text = `\0${names.join('\0')}\0`
  return Buffer.from(text.padEnd(Math.ceil(text.length / 8) * 8, '\0'))
}

function words(bits: number, ...values: number[]): Buffer[] {
  return values.map((value) => uint(bits, value))
}

/** Wraps sBPF code in the smallest ELF file that the runtime loads. `calls` are the offsets that call `syscall`. */
export function linkProgram(code: Buffer, syscall: string, calls: readonly number[]): Buffer {
  const sections: Section[] = []
  const end = (): number => sections.reduce((at, { content }) => at + content.length, HEADER_SIZE)
  const add = (name: string, type: number, content: Buffer): number => {
    const start = end()
    sections.push({ name, type, content })
    return start
  }

  const entry = add('.text', SECTION.code, code)
  const symbol = pack(uint(32, 1), GLOBAL_SYMBOL, Buffer.alloc(SYMBOL_SIZE - 5))
  const symbols = add('.dynsym', SECTION.symbols, pack(Buffer.alloc(SYMBOL_SIZE), symbol))
  add('.dynstr', SECTION.strings, strings([syscall]))
  const relocations = pack(calls.map((at) => [uint(64, entry + at), words(32, CALL_RELOCATION, 1)]))
  const dynamic = [DYNAMIC.symbols, symbols]
  if (calls.length > 0) {
    dynamic.push(DYNAMIC.relocations, add('.rel.dyn', SECTION.relocations, relocations))
    dynamic.push(DYNAMIC.relocationsSize, relocations.length, DYNAMIC.relocationSize, 16)
  }
  add('.dynamic', SECTION.dynamic, pack(words(64, ...dynamic, 0, 0)))
  const names = strings([...sections.map(({ name }) => name), '.shstrtab'])
  add('.shstrtab', SECTION.strings, names)

  let offset = HEADER_SIZE
  const table = sections.map(({ name, type, content }) => {
    // Allocated, and executable if it is code. A section's address is its offset in the file.
    const place = words(64, type === SECTION.code ? 6 : 2, offset, offset, content.length)
    offset += content.length
    return pack(words(32, names.indexOf(`${name}\0`), type), place, words(64, 0, 8, 0))
  })
  const header = pack(
    // 64-bit, little-endian, version 1; then a shared object for the BPF machine.
    Buffer.from('\x7fELF\x02\x01\x01'.padEnd(16, '\0')),
    words(16, 3, 247),
    uint(32, 1),
    words(64, entry, HEADER_SIZE, end()),
    uint(32, 0),
    words(16, HEADER_SIZE, 56, 0, 64, sections.length + 1, sections.length),
  )
  return pack(
    header,
    sections.map(({ content }) => content),
    Buffer.alloc(64),
    table,
  )
}
