import { newRecord } from './record.ts'

export const word = (byte) => `0x${'00'.repeat(12)}${byte.repeat(20)}`

export function envelope(fields = {}) {
  return {
    id: `0x${'1d'.repeat(32)}`,
    protocol: 'hyperlane',
    originDomain: 1,
    destinationDomain: 2,
    nonce: 7,
    sender: word('5e'),
    recipient: word('7e'),
    payload: '0xffff0abcde01',
    bodyOffset: 2,
    block: 10,
    transaction: `0x${'7a'.repeat(32)}`,
    logIndex: 0,
    ...fields,
  }
}

export const record = (fields = {}) => ({ ...newRecord(envelope(), {}, 0), ...fields })
