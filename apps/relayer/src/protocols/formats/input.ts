import { bytesToHex, type Hex } from '@ferry/codec'
import { StartError } from '../../support/exit.ts'

/** Twice what an Ethereum node accepts as one transaction. */
export const MAX_BYTES = 256 * 1024
/** Room for the JSON of any input of `MAX_BYTES`. */
const MAX_STREAM_BYTES = 16 * 1024 * 1024

export interface Input {
  bytes: Hex
  encoding: 'hex' | 'base64url'
}

/** Input that cannot be decoded or encoded. `fits` names the formats that could be asked for. */
export class InputError extends StartError {
  readonly fits: readonly string[]

  constructor(problems: string | readonly string[], fits: readonly string[] = []) {
    super([problems].flat())
    this.fits = fits
  }
}

export function checkSize(size: number): void {
  if (size > MAX_BYTES) throw new InputError(`That makes ${size} bytes, and the limit is ${MAX_BYTES}.`)
}

/** Windows PowerShell writes UTF-16, with a byte order mark. */
export async function readText(stream: AsyncIterable<Buffer>): Promise<string> {
  const chunks: Buffer[] = []
  let size = 0
  for await (const chunk of stream) {
    size += chunk.length
    if (size > MAX_STREAM_BYTES) throw new InputError(`The input is longer than ${MAX_STREAM_BYTES} bytes.`)
    chunks.push(chunk)
  }
  const all = Buffer.concat(chunks)
  return all.toString(all[0] === 0xff && all[1] === 0xfe ? 'utf16le' : 'utf8').replace(/^\ufeff/, '')
}

function fromHex(digits: string): Hex {
  const bad = digits.search(/[^0-9a-f]/i)
  if (bad >= 0) throw new InputError(`The input is not hex at byte ${Math.floor(bad / 2)}.`)
  if (digits.length % 2 === 1)
    throw new InputError(
      `The input has an odd number of hex digits: byte ${Math.floor(digits.length / 2)} is half there.`,
    )
  return `0x${digits.toLowerCase()}`
}

/** Plain base64 and padding are taken too. */
function fromBase64(text: string): Hex {
  const digits = text.replace(/==?$/, '').replaceAll('+', '-').replaceAll('/', '_')
  const bad = digits.search(/[^\w-]/)
  if (bad >= 0) throw new InputError(`The input is neither hex nor base64url: see character ${bad + 1}.`)
  const bytes = Buffer.from(digits, 'base64url')
  if (bytes.toString('base64url') !== digits)
    throw new InputError(`The input is not hex, and as base64url it stops inside byte ${bytes.length}.`)
  return bytesToHex(bytes)
}

/** White space and surrounding quotes are dropped. What can be hex is hex. */
export function parseInput(written: string): Input {
  const text = written.replace(/\s+/g, '').replace(/^["'](.*)["']$/, '$1')
  if (text === '') throw new InputError('The input is empty.')
  const isHex = /^0x/i.test(text) || !/[^0-9a-f]/i.test(text)
  const bytes = isHex ? fromHex(text.replace(/^0x/i, '')) : fromBase64(text)
  checkSize((bytes.length - 2) / 2)
  return { bytes, encoding: isHex ? 'hex' : 'base64url' }
}
