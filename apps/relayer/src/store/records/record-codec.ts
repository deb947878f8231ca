import { deflateRawSync, inflateRawSync } from 'node:zlib'
import type { Hex } from 'viem'
import type { Envelope, MessageRecord, Progress, State } from '../../core/record.ts'
import { isAtRest, storedMessage } from '../../core/stored-body.ts'

/** Text that records often hold. It is part of the stored format: a change makes stored records unreadable. */
const DICTIONARY = Buffer.from(
  [
    'It matches no rule of the whitelist.Add a whitelist rule that matches it.not-whitelisted',
    'It matches a rule of the blacklist.Remove that rule from the blacklist.blacklisted',
    'Its destination, domain , is not in relayChains.Add that chain to relayChains.destination-not-relayed',
    ' wei was paid, and the policy asks for  gas was paid for wei more.gas-underpaid',
    'An operator paused its destination chain.Resume that chain.chain-paused',
    ',"state":"skipped","reason":"',
    'unprofitable"}],"detail":"0.000 ETH was paid, and its delivery now takes 0.000 ETH to break even.","remedy":"',
    'It goes when fees fall, or when  more of the origin\xe2\x80\x99s smallest unit is paid.","gasNeeded":',
    '"counted":true,"delivery":{"by":"ferry","transaction":"',
    ',"state":"ready"},{"at":,"state":"submitted"},{"at":,"state":"delivered"},{"at":,"state":"final"}]',
    '{"retries":0,"spent":{"gas":0,"wei":"0"},"echo":{"of":"4f53cda18c2baa0c0354bb5f","count":0},"timeline":[{"at":17',
    ',"state":"pending"},{"at":17,"state":"waiting","reason":"gas-unpaid"}],"detail":"Nobody has paid for its gas.",',
    '"remedy":"Call payForGas on the origin\'s paymaster for this message. with at least 1000000000 wei.","nextAttemptAt":17',
    '{"protocol":"hyperlane","originDomain":1,"destinationDomain":1,"nonce":1,"sender":"\x01 \0\0\0\0\0\0\0\0\0\0\0\0","recipient":"',
    '","payload":"0x","bodyOffset":77,"block":1,"transaction":"\x01 ","logIndex":0,"omitted":{"bytes":1,"hash":"',
  ].join(''),
  'latin1',
)

/** JSON never holds this character unescaped. It is followed by a length, and that many bytes. */
const BYTES_MARK = '\x01'
const HEX_RUN = /0x((?:[0-9a-f]{2}){8,255})/g

/** The first byte of a compressed value. No JSON starts with it. */
const COMPRESSED_MARK = 'z'

/** A value in few bytes. Hex is turned into bytes first, which deflate does badly on so little input. */
function compress(value: object): Uint8Array {
  const text = Buffer.from(JSON.stringify(value))
    .toString('latin1')
    .replace(
      HEX_RUN,
      (_, digits: string) =>
        BYTES_MARK + String.fromCharCode(digits.length / 2) + Buffer.from(digits, 'hex').toString('latin1'),
    )
  const options = { dictionary: DICTIONARY, windowBits: 12, memLevel: 4, chunkSize: 1_024 }
  const bytes = deflateRawSync(Buffer.from(text, 'latin1'), options)
  // Not a Buffer, which JSON.stringify would turn into a list of numbers.
  return new Uint8Array(Buffer.concat([Buffer.from(COMPRESSED_MARK), bytes]))
}

function decompress<T>(compressed: Uint8Array): T {
  const bytes = inflateRawSync(compressed.subarray(1), { dictionary: DICTIONARY, chunkSize: 1_024 })
  let json = ''
  let from = 0
  for (let mark = bytes.indexOf(BYTES_MARK); mark >= 0; mark = bytes.indexOf(BYTES_MARK, from)) {
    const end = mark + 2 + bytes.readUInt8(mark + 1)
    json += `${bytes.toString('utf8', from, mark)}0x${bytes.toString('hex', mark + 2, end)}`
    from = end
  }
  return JSON.parse(json + bytes.toString('utf8', from))
}

/** Where a compressed field starts and ends among the bytes of a reply. */
type Place = [number, number]

/** A record as the scripts give it. At rest, its message and progress are compressed. */
export type RawRecord = Omit<MessageRecord, 'message' | 'progress'> & {
  id: Hex
  message: Envelope | Place
  progress: Progress | Place
}

export function encodeMessage(message: Envelope, state: State, reason?: string): string | Uint8Array {
  const stored = storedMessage(message, state, reason)
  return isAtRest(state, reason) ? compress({ ...stored, id: undefined }) : JSON.stringify(stored)
}

/** Compressed progress is what tells the scripts to pack a record. */
export function encodeProgress(progress: Progress, state: State, reason?: string): string | Uint8Array {
  return isAtRest(state, reason) ? compress(progress) : JSON.stringify(progress)
}

export function decodeRecord(
  { id, message, progress, ...rest }: RawRecord,
  bytes: Uint8Array,
): MessageRecord {
  return {
    ...rest,
    message: Array.isArray(message) ? { ...decompress<Envelope>(bytes.subarray(...message)), id } : message,
    progress: Array.isArray(progress) ? decompress<Progress>(bytes.subarray(...progress)) : progress,
  }
}
