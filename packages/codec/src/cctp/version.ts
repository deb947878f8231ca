import { ByteReader } from '../byte-reader.ts'
import { ByteWriter } from '../byte-writer.ts'
import type { Hex } from '../hex.ts'

/** On the wire, in headers and burn messages alike, v1 is version 0 and v2 is version 1. */
export function cctpReader(format: string, bytes: Hex, generation: 1 | 2): ByteReader {
  const reader = new ByteReader(format, bytes)
  const version = reader.uint('version', 4)
  if (version !== generation - 1)
    throw reader.error('version', `is ${version}, and CCTP v${generation} has ${generation - 1}`, 0)
  return reader
}

export function cctpWriter(format: string, generation: 1 | 2): ByteWriter {
  return new ByteWriter(format).uint('version', generation - 1, 4)
}
