import type { Hex } from 'viem'
import type { Envelope, MessageRecord, Progress, State } from '../core/record.ts'
import { isAtRest, storedMessage } from '../core/stored-body.ts'
import { compress, decompress } from './compression.ts'

/** A record as the scripts give it. At rest, its message and progress are compressed. */
export type RawRecord = Omit<MessageRecord, 'message' | 'progress'> & {
  id: Hex
  message: Envelope | string
  progress: Progress | string
}

export function encodeMessage(message: Envelope, state: State, reason?: string): string {
  const stored = storedMessage(message, state, reason)
  return JSON.stringify(isAtRest(state, reason) ? compress({ ...stored, id: undefined }) : stored)
}

/** Compressed progress is what tells the scripts to pack a record. */
export function encodeProgress(progress: Progress, state: State, reason?: string): string {
  return JSON.stringify(isAtRest(state, reason) ? compress(progress) : progress)
}

export function decodeRecord({ id, message, progress, ...rest }: RawRecord): MessageRecord {
  return {
    ...rest,
    message: typeof message === 'string' ? { ...decompress<Envelope>(message), id } : message,
    progress: typeof progress === 'string' ? decompress<Progress>(progress) : progress,
  }
}
