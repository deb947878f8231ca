import { byteLength, DecodeError, type Hex } from '@ferry/codec'
import { counted } from '../../support/format.ts'
import { FORMATS } from './catalogue.ts'
import { text } from './definitions/text.ts'
import type { Format } from './format.ts'
import { type Input, InputError } from './input.ts'

export interface Reading {
  format: Format
  value: object
}

const HASH_SIZE = 32
const STANDALONE = FORMATS.filter(({ nestedOnly }) => !nestedOnly)

export function attempt(format: Format, bytes: Hex): Reading | DecodeError {
  try {
    return { format, value: format.decode(bytes) }
  } catch (error) {
    if (error instanceof DecodeError) return error
    throw error
  }
}

const readings = (bytes: Hex, formats: readonly Format[]): Reading[] =>
  formats
    .map((format) => attempt(format, bytes))
    .filter((read): read is Reading => !(read instanceof DecodeError))

/** The formats that fit best. Each writes the same bytes again, so nothing hides in padding or gaps. */
export function bestFits(bytes: Hex, formats: readonly Format[]): Reading[] {
  const fitting = readings(bytes, formats).filter(
    ({ format, value }) => format.fit(value) && format.encode(value) === bytes,
  )
  const sure = fitting.filter(({ format, value }) => format.fit(value) === 'sure')
  return sure.length > 0 ? sure : fitting
}

export const namesOf = (found: readonly Reading[]): string[] => found.map(({ format }) => format.name)

/** Where the formats that start like this input fail. */
function nearMisses(bytes: Hex): string[] {
  return STANDALONE.filter(({ opening }) => opening?.test(bytes)).flatMap((format) => {
    const read = attempt(format, bytes)
    const why = read instanceof DecodeError ? read.message : format.warning?.(read.value)
    return why ? `It starts like ${format.name}. ${why}` : []
  })
}

/** The one format that fits. It never chooses between equals. */
export function detect({ bytes, encoding }: Input): Reading {
  const best = bestFits(bytes, STANDALONE)
  const [only, other] = best
  if (only && !other) return only
  const input = `The input (${counted(byteLength(bytes), 'byte')} of ${encoding})`
  if (other)
    throw new InputError(`${input} fits ${namesOf(best).join(' and ')}. Choose with --as.`, namesOf(best))

  // Text that did not fit is full of control characters, and not worth suggesting.
  const readable = namesOf(readings(bytes, STANDALONE).filter(({ format }) => format !== text))
  const problems = [`${input} is in no format that can be recognised.`, ...nearMisses(bytes)]
  if (byteLength(bytes) === HASH_SIZE)
    problems.push('If it is a message id or a transaction hash, give it to ferry explain.')
  problems.push(
    readable.length > 0
      ? `With --as, it can be read as ${readable.join(', ')}.`
      : 'With --as FORMAT, the error names the field and offset. See ferry decode --formats.',
  )
  throw new InputError(problems, readable)
}
