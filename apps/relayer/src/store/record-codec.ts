import type { Hex } from 'viem'
import type { Envelope, MessageRecord, Progress, State } from '../core/record.ts'
import { isAtRest, storedMessage } from '../core/stored-body.ts'
import { compress, decompress } from './compression.ts'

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
