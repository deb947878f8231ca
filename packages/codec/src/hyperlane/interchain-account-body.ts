import { AbiReader } from '../abi-reader.ts'
import { AbiWriter } from '../abi-writer.ts'
import { ByteReader } from '../byte-reader.ts'
import { ByteWriter } from '../byte-writer.ts'
import type { Hex } from '../hex.ts'

export interface AccountCall {
  to: Hex
  value: bigint
  data: Hex
}

/** InterchainAccountMessage.sol. Addresses are 32 bytes, and a zero `ism` means the default. */
export type InterchainAccountBody =
  | { kind: 'calls'; owner: Hex; ism: Hex; salt: Hex; calls: readonly AccountCall[] }
  | { kind: 'commitment'; owner: Hex; ism: Hex; salt: Hex; commitment: Hex }
  | { kind: 'reveal'; ism: Hex; commitment: Hex }

const KINDS = ['calls', 'commitment', 'reveal'] as const
const FORMAT = 'interchainAccountBody'

export function encodeInterchainAccountBody(body: InterchainAccountBody): Hex {
  const writer = new ByteWriter(FORMAT).uint('kind', KINDS.indexOf(body.kind), 1)
  if (body.kind === 'reveal') writer.bytes('ism', body.ism, 32)
  else writer.bytes('owner', body.owner, 32).bytes('ism', body.ism, 32).bytes('salt', body.salt, 32)
  if (body.kind !== 'calls') return writer.bytes('commitment', body.commitment, 32).finish()
  const calls = new AbiWriter(FORMAT).array('calls', body.calls, (list, { to, value, data }) =>
    list.tuple((call) => call.word('to', to).uint('value', value).bytes('data', data)),
  )
  return writer.bytes('calls', calls.finish()).finish()
}

export function decodeInterchainAccountBody(bytes: Hex): InterchainAccountBody {
  const reader = new ByteReader(FORMAT, bytes)
  const kind = KINDS[reader.uint('kind', 1)]
  if (!kind) throw reader.error('kind', 'expected 0, 1 or 2', 0)
  if (kind === 'reveal') return { kind, ism: reader.bytes('ism', 32), commitment: readCommitment(reader) }
  const account = {
    owner: reader.bytes('owner', 32),
    ism: reader.bytes('ism', 32),
    salt: reader.bytes('salt', 32),
  }
  if (kind === 'commitment') return { kind, ...account, commitment: readCommitment(reader) }
  return { kind, ...account, calls: readCalls(new AbiReader(reader)) }
}

function readCommitment(reader: ByteReader): Hex {
  const commitment = reader.bytes('commitment', 32)
  reader.end()
  return commitment
}

function readCalls(abi: AbiReader): AccountCall[] {
  const calls = abi.array('calls', () =>
    abi.tuple('call', () => ({ to: abi.word('to'), value: abi.bigUint('value'), data: abi.bytes('data') })),
  )
  abi.end()
  return calls
}
