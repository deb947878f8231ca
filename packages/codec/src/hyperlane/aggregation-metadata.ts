import { ByteReader } from '../byte-reader.ts'
import { ByteWriter } from '../byte-writer.ts'
import { byteLength, type Hex } from '../hex.ts'

const RANGE_SIZE = 8

interface Range {
  start: number
  end: number
}

/** One entry for each of the ISM's modules. `undefined` omits a module; `0x` chooses it with no metadata. */
export type AggregationMetadata = readonly (Hex | undefined)[]

/** AggregationIsmMetadata.sol: a (start, end) pair per module, then the children. Start 0 means omitted. */
export function encodeAggregationMetadata(children: AggregationMetadata): Hex {
  const writer = new ByteWriter('aggregationMetadata')
  let offset = children.length * RANGE_SIZE
  for (const child of children) {
    const end = child === undefined ? 0 : offset + Math.floor(byteLength(child))
    writer.uint('start', child === undefined ? 0 : offset, 4).uint('end', end, 4)
    offset = Math.max(offset, end)
  }
  for (const child of children) writer.bytes('child', child ?? '0x')
  return writer.finish()
}

/**
 * The bytes do not say how many modules there are. Without `moduleCount`, the pairs are taken to
 * run up to the first child.
 */
export function decodeAggregationMetadata(bytes: Hex, moduleCount?: number): AggregationMetadata {
  const reader = new ByteReader('aggregationMetadata', bytes)
  const ranges = readRanges(reader, moduleCount)
  const headerSize = reader.offset
  let unread = reader.remaining
  let furthest = headerSize
  const children = ranges.map(({ start, end }, module) => {
    if (start === 0) return undefined
    const at = module * RANGE_SIZE
    if (start < headerSize) throw reader.error(`start[${module}]`, 'points into the list of ranges', at)
    if (start > reader.size)
      throw reader.error(`start[${module}]`, `points to byte ${start} of ${reader.size}`, at)
    if (end < start) throw reader.error(`end[${module}]`, 'lies before its start', at + 4)
    const child = reader.seek(`start[${module}]`, start).bytes(`child[${module}]`, end - start)
    // Children that share bytes would let a small input decode to a huge value.
    unread -= end - start
    if (unread < 0) throw reader.error(`child[${module}]`, 'overlaps another child', start)
    furthest = Math.max(furthest, end)
    return child
  })
  reader.seek('end', furthest).end()
  return children
}

function readRanges(reader: ByteReader, moduleCount: number | undefined): Range[] {
  const ranges: Range[] = []
  let firstChild = Math.max(reader.size, RANGE_SIZE)
  while (moduleCount === undefined ? reader.offset < firstChild : ranges.length < moduleCount) {
    const start = reader.uint(`start[${ranges.length}]`, 4)
    const end = reader.uint(`end[${ranges.length}]`, 4)
    ranges.push({ start, end })
    if (start > 0) firstChild = Math.min(firstChild, start)
  }
  return ranges
}
