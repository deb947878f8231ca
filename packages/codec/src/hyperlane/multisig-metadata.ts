import { ByteReader } from '../byte-reader.ts'
import { ByteWriter } from '../byte-writer.ts'
import { EncodeError } from '../errors.ts'
import type { Hex } from '../hex.ts'

const SIGNATURE_SIZE = 65
const PROOF_LENGTH = 32

/** MessageIdMultisigIsmMetadata.sol. Signatures follow the order of the ISM's validators. */
export interface MessageIdMetadata {
  merkleTreeHook: Hex
  root: Hex
  index: number
  signatures: readonly Hex[]
}

/** MerkleRootMultisigIsmMetadata.sol. */
export interface MerkleRootMetadata {
  merkleTreeHook: Hex
  /** The leaf index of the message being delivered. */
  leafIndex: number
  /** The leaf at `checkpointIndex`, which is another message unless the two indices are equal. */
  checkpointMessageId: Hex
  /** 32 siblings, bottom first. */
  proof: readonly Hex[]
  checkpointIndex: number
  signatures: readonly Hex[]
}

export function encodeMessageIdMetadata(metadata: MessageIdMetadata): Hex {
  const writer = new ByteWriter('messageIdMetadata')
    .bytes('merkleTreeHook', metadata.merkleTreeHook, 32)
    .bytes('root', metadata.root, 32)
    .uint('index', metadata.index, 4)
  return finishWithSignatures(writer, metadata.signatures)
}

export function decodeMessageIdMetadata(bytes: Hex): MessageIdMetadata {
  const reader = new ByteReader('messageIdMetadata', bytes)
  return {
    merkleTreeHook: reader.bytes('merkleTreeHook', 32),
    root: reader.bytes('root', 32),
    index: reader.uint('index', 4),
    signatures: readSignatures(reader),
  }
}

export function encodeMerkleRootMetadata(metadata: MerkleRootMetadata): Hex {
  if (metadata.proof.length !== PROOF_LENGTH)
    throw new EncodeError('merkleRootMetadata.proof', `expected ${PROOF_LENGTH} siblings`)
  const writer = new ByteWriter('merkleRootMetadata')
    .bytes('merkleTreeHook', metadata.merkleTreeHook, 32)
    .uint('leafIndex', metadata.leafIndex, 4)
    .bytes('checkpointMessageId', metadata.checkpointMessageId, 32)
  for (const [at, sibling] of metadata.proof.entries()) writer.bytes(`proof[${at}]`, sibling, 32)
  writer.uint('checkpointIndex', metadata.checkpointIndex, 4)
  return finishWithSignatures(writer, metadata.signatures)
}

export function decodeMerkleRootMetadata(bytes: Hex): MerkleRootMetadata {
  const reader = new ByteReader('merkleRootMetadata', bytes)
  return {
    merkleTreeHook: reader.bytes('merkleTreeHook', 32),
    leafIndex: reader.uint('leafIndex', 4),
    checkpointMessageId: reader.bytes('checkpointMessageId', 32),
    proof: Array.from({ length: PROOF_LENGTH }, (_, at) => reader.bytes(`proof[${at}]`, 32)),
    checkpointIndex: reader.uint('checkpointIndex', 4),
    signatures: readSignatures(reader),
  }
}

function finishWithSignatures(writer: ByteWriter, signatures: readonly Hex[]): Hex {
  for (const [at, signature] of signatures.entries())
    writer.bytes(`signatures[${at}]`, signature, SIGNATURE_SIZE)
  return writer.finish()
}

function readSignatures(reader: ByteReader): Hex[] {
  const signatures: Hex[] = []
  while (reader.remaining > 0)
    signatures.push(reader.bytes(`signatures[${signatures.length}]`, SIGNATURE_SIZE))
  return signatures
}
