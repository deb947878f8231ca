import { ByteReader } from './byte-reader.ts'
import { ByteWriter } from './byte-writer.ts'
import { byteLength, type Hex } from './hex.ts'

const RANGE_SIZE = 8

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

/** The bytes do not say how many modules there are, so the caller must. */
export function decodeAggregationMetadata(bytes: Hex, moduleCount: number): AggregationMetadata {
  const reader = new ByteReader('aggregationMetadata', bytes)
  const ranges = Array.from({ length: moduleCount }, (_, module) => ({
    start: reader.uint(`start[${module}]`, 4),
    end: reader.uint(`end[${module}]`, 4),
  }))
  return ranges.map(({ start, end }, module) => {
    if (start === 0) return undefined
    if (end < start) throw reader.error(`end[${module}]`, 'lies before its start', module * RANGE_SIZE + 4)
    return reader.seek(`start[${module}]`, start).bytes(`child[${module}]`, end - start)
  })
}
