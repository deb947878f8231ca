import { ByteReader } from '../byte-reader.ts'
import { DecodeError } from '../errors.ts'
import { type Address, addressToBytes32, type Hex, isHex } from '../hex.ts'
import type { Announcement, SignedCheckpoint } from './checkpoint.ts'

const MAX_UINT32 = 0xffff_ffff
const QUANTITY = /^0x[0-9a-f]{1,64}$/i

/** Reads a validator's checkpoint file. The signature comes back with v as 27 or 28. */
export function parseCheckpointFile(text: string): SignedCheckpoint {
  const file = object('file', parseJson(text))
  const value = object('value', file.value ?? file.checkpoint)
  const checkpoint = object('value.checkpoint', value.checkpoint)
  const hook = checkpoint.merkle_tree_hook_address
  return {
    checkpoint: {
      origin: uint32('mailbox_domain', checkpoint.mailbox_domain),
      merkleTreeHook: isHex(hook, 20) ? addressToBytes32(hook) : bytes('merkle_tree_hook_address', hook, 32),
      root: bytes('root', checkpoint.root, 32),
      index: uint32('index', checkpoint.index),
      messageId: bytes('message_id', value.message_id, 32),
    },
    signature: parseSignature(file.signature ?? file.serialized_signature),
  }
}

/** As the official validator writes it, down to the dropped leading zeros of r and s. */
function formatSigned(value: object, signature: Hex, indent: number): string {
  const reader = new ByteReader('signature', signature)
  const r = `0x${reader.bigUint('r', 32).toString(16)}`
  const s = `0x${reader.bigUint('s', 32).toString(16)}`
  const v = reader.uint('v', 1)
  reader.end()
  return JSON.stringify({ value, signature: { r, s, v }, serialized_signature: signature }, null, indent)
}

/** With an `indent` of 2, these are the official validator's own bytes. */
export function formatCheckpointFile({ checkpoint, signature }: SignedCheckpoint, indent = 0): string {
  const value = {
    checkpoint: {
      merkle_tree_hook_address: checkpoint.merkleTreeHook,
      mailbox_domain: checkpoint.origin,
      root: checkpoint.root,
      index: checkpoint.index,
    },
    message_id: checkpoint.messageId,
  }
  return formatSigned(value, signature, indent)
}

/** A validator's `announcement.json`. */
export function formatAnnouncementFile(
  signed: Announcement & { validator: Address; signature: Hex },
): string {
  const { validator, mailbox, domain, location, signature } = signed
  const value = {
    validator,
    mailbox_address: isHex(mailbox, 20) ? addressToBytes32(mailbox) : mailbox,
    mailbox_domain: domain,
    storage_location: location,
  }
  return formatSigned(value, signature, 2)
}

/** Reads a validator's latest-index file: one bare decimal number. */
export function parseLatestIndexFile(text: string): number {
  const digits = text.trim()
  return uint32('latest_index', /^\d{1,10}$/.test(digits) ? Number(digits) : undefined)
}

function parseSignature(value: unknown): Hex {
  if (typeof value === 'string') {
    const whole = bytes('signature', value, 65)
    return `0x${whole.slice(2, -2)}${recoveryByte(Number.parseInt(whole.slice(-2), 16))}`
  }
  const { r, s, v } = object('signature', value)
  return `0x${scalar('signature.r', r)}${scalar('signature.s', s)}${recoveryByte(uint32('signature.v', v))}`
}

/** Signers write the parity as 0 or 1, as 27 or 28, or in EIP-155's form. Contracts take only 27 or 28. */
function recoveryByte(v: number): string {
  if (v === 0 || v === 27 || (v >= 35 && v % 2 === 1)) return '1b'
  if (v === 1 || v === 28 || v >= 35) return '1c'
  throw invalid('signature.v', 'a recovery id such as 27 or 28')
}

function scalar(field: string, value: unknown): string {
  if (typeof value !== 'string' || !QUANTITY.test(value)) throw invalid(field, 'up to 32 bytes of hex')
  return value.slice(2).toLowerCase().padStart(64, '0')
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    throw invalid('file', 'JSON')
  }
}

function object(field: string, value: unknown): Record<string, unknown> {
  if (typeof value !== 'object' || value === null) throw invalid(field, 'an object')
  return value as Record<string, unknown>
}

function bytes(field: string, value: unknown, size: number): Hex {
  if (!isHex(value, size)) throw invalid(field, `${size} bytes of hex`)
  return value.toLowerCase() as Hex
}

function uint32(field: string, value: unknown): number {
  if (typeof value !== 'number' || !Number.isInteger(value) || value < 0 || value > MAX_UINT32)
    throw invalid(field, 'an unsigned integer of 32 bits')
  return value
}

function invalid(field: string, expected: string): DecodeError {
  return new DecodeError(`checkpointFile.${field}`, 0, `expected ${expected}`)
}
