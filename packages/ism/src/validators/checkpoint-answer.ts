import {
  type Address,
  type Checkpoint,
  checkpointDigest,
  DecodeError,
  type Hex,
  parseCheckpointFile,
  type SignedCheckpoint,
} from '@ferry/codec'
import { LRUCache } from 'lru-cache'
import type { FileRead } from './files.ts'
import { recoverSigner, withLowS } from './recover.ts'

export interface VerifiedCheckpoint extends SignedCheckpoint {
  digest: Hex
}

/** What a validator serves for one index. */
export type CheckpointAnswer =
  | ({ outcome: 'signed' } & VerifiedCheckpoint)
  | { outcome: 'missing'; denied?: true }
  | { outcome: 'failed' | 'invalid'; detail: string }

export interface Expectation {
  validator: Address
  origin: number
  merkleTreeHook: Hex
  index: number
}

const digests = new LRUCache<string, Hex>({ max: 1_024 })

/** Validators sign the same checkpoint, so it is hashed once for all of them. */
function digestOf(checkpoint: Checkpoint): Hex {
  const { origin, merkleTreeHook, root, index, messageId } = checkpoint
  const key = `${origin}${merkleTreeHook}${root}:${index}${messageId}`
  const digest = digests.get(key) ?? checkpointDigest(checkpoint)
  digests.set(key, digest)
  return digest
}

export function checkCheckpointFile(file: FileRead, expected: Expectation): CheckpointAnswer {
  if (file.outcome !== 'found') return file
  const invalid = (problem: string): CheckpointAnswer => ({
    outcome: 'invalid',
    detail: `its checkpoint ${expected.index} ${problem}`,
  })
  let signed: SignedCheckpoint
  try {
    signed = parseCheckpointFile(file.text)
  } catch (error) {
    if (error instanceof DecodeError) return invalid(`is malformed at ${error.field}`)
    throw error
  }
  const { checkpoint } = signed
  if (checkpoint.index !== expected.index) return invalid(`holds index ${checkpoint.index}`)
  if (checkpoint.origin !== expected.origin) return invalid(`is for domain ${checkpoint.origin}`)
  if (checkpoint.merkleTreeHook !== expected.merkleTreeHook)
    return invalid(`is for the merkle tree hook ${checkpoint.merkleTreeHook}`)

  const digest = digestOf(checkpoint)
  const signature = withLowS(signed.signature)
  const signer = recoverSigner(digest, signature)
  if (signer !== expected.validator)
    return invalid(signer ? `is signed by ${signer}` : 'has no valid signature')
  return { outcome: 'signed', checkpoint, signature, digest }
}
