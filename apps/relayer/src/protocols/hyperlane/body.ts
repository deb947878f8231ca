import { isUtf8 } from 'node:buffer'
import {
  byteLength,
  bytes32ToAddress,
  DecodeError,
  decodeInterchainAccountBody,
  decodeWarpBody,
  type Hex,
  hexToBytes,
} from '@ferry/codec'
import type { Description } from '../protocol.ts'

type Decoded = Description['decoded']

/** A smaller first word is an ABI offset or a count, and a larger second one is a hash. */
const LEAST_ACCOUNT = 2n ** 64n
const MOST_TOKENS = 2n ** 192n
const WARP_BYTES = 64

const account = (word: Hex): Hex => bytes32ToAddress(word) ?? word

function asText(body: Hex): Decoded {
  const bytes = hexToBytes(body)
  if (bytes.length === 0 || bytes.includes(0) || !isUtf8(bytes)) return undefined
  return { format: 'text', fields: { text: Buffer.from(bytes).toString() } }
}

function asInterchainAccount(body: Hex): Decoded {
  try {
    const decoded = decodeInterchainAccountBody(body)
    const format = `interchain-account ${decoded.kind}`
    const ism = account(decoded.ism)
    if (decoded.kind === 'reveal') return { format, fields: { ism, commitment: decoded.commitment } }
    const fields = { owner: account(decoded.owner), ism, salt: decoded.salt }
    if (decoded.kind === 'commitment')
      return { format, fields: { ...fields, commitment: decoded.commitment } }
    const calls = decoded.calls.map(({ to, value, data }) => ({ to: account(to), value: `${value}`, data }))
    return { format, fields: { ...fields, calls } }
  } catch (error) {
    if (error instanceof DecodeError) return undefined
    throw error
  }
}

function asWarpTransfer(body: Hex): Decoded {
  if (byteLength(body) < WARP_BYTES) return undefined
  const { recipient, amount, extra } = decodeWarpBody(body)
  if (BigInt(recipient) < LEAST_ACCOUNT || amount >= MOST_TOKENS) return undefined
  if (extra !== '0x' && !bytes32ToAddress(recipient)) return undefined
  const fields = { recipient: account(recipient), amount: `${amount}`, ...(extra !== '0x' && { extra }) }
  return { format: 'warp transfer', fields }
}

/** A body does not name its format, so this goes by its shape, strictest format first. */
export const decodeBody = (body: Hex): Decoded =>
  asText(body) ?? asInterchainAccount(body) ?? asWarpTransfer(body)
