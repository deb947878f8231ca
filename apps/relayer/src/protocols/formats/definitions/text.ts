import { ByteReader, ByteWriter } from '@ferry/codec'
import { z } from 'zod'
import { format } from '../format.ts'

const READABLE = /^[\P{Cc}\t\r\n]+$/u

export const text = format({
  name: 'text',
  summary: 'UTF-8 text, as a body often is',
  fields: z.strictObject({ text: z.string() }),
  decode(bytes) {
    const reader = new ByteReader('body', bytes)
    return { text: reader.text('text', reader.size) }
  },
  encode: (value) => new ByteWriter('body').text('text', value.text).finish(),
  fit: (value) => READABLE.test(value.text) && 'likely',
})
