import { keccak_256 } from '@noble/hashes/sha3.js'
import { LRUCache } from 'lru-cache'
import { MerkleTree } from 'merkletreejs'
import type { Proof } from './prove.ts'

const DEPTH = 32

/** The proofs of one checkpoint share most of their paths, so most pairs of nodes come many times. */
const parents = new LRUCache<string, Buffer, Buffer>({
  max: 1_024,
  memoMethod: (_key, _stale, { context: pair }): Buffer => Buffer.from(keccak_256(pair)),
})

const parentOf = (pair: Buffer): Buffer => parents.memo(pair.toString('latin1'), { context: pair })

/** Checks a proof with `merkletreejs` and its own hasher, so a fault in our tree cannot confirm itself. */
export function verifyProof({ leaf, siblings, root }: Proof, leafIndex: number): boolean {
  if (siblings.length !== DEPTH || leafIndex >>> 0 !== leafIndex) return false
  const steps = siblings.map((sibling, height) => ({
    position: (leafIndex >>> height) & 1 ? 'left' : 'right',
    data: toBuffer(sibling),
  }))
  return MerkleTree.verify(steps, toBuffer(leaf), toBuffer(root), parentOf)
}

function toBuffer(hex: string): Buffer {
  return Buffer.from(hex.slice(2), 'hex')
}
