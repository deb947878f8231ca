import { checkpointDigest, formatCheckpointFile } from '@ferry/codec'
import { secp256k1 } from '@noble/curves/secp256k1.js'
import fc from 'fast-check'
import { concatHex, keccak256, slice, toHex } from 'viem'
import { expect, test } from 'vitest'
import { SEEDED } from '../chain.fixture.ts'
import { checkCheckpointFile } from './checkpoint-answer.ts'
import { loadNativeRecovery, portableRecovery, recoverSigner } from './recover.ts'
import { CHECKPOINTS, fileOf, SIGNERS, sign } from './storage.fixture.ts'

const [signer, other] = SIGNERS
const checkpoint = CHECKPOINTS[3]
const signature = sign(signer, checkpointDigest(checkpoint))
const check = (text) =>
  checkCheckpointFile({ outcome: 'found', text }, { ...checkpoint, validator: signer.address })

test('a validator’s own checkpoint counts', () => {
  expect(check(fileOf(signer, checkpoint))).toMatchObject({ outcome: 'signed', checkpoint, signature })
})

test('a high s is turned into the form that the contracts take', () => {
  const s = toHex(secp256k1.Point.CURVE().n - BigInt(slice(signature, 32, 64)), { size: 32 })
  const mirrored = concatHex([slice(signature, 0, 32), s, signature.endsWith('1b') ? '0x1c' : '0x1b'])
  expect(check(formatCheckpointFile({ checkpoint, signature: mirrored }))).toMatchObject({ signature })
})

test.each([
  ['is malformed', '<html>'],
  ['holds index 4', fileOf(signer, CHECKPOINTS[4])],
  ['is for domain 9', fileOf(signer, { ...checkpoint, origin: 9 })],
  ['is for the merkle tree hook', fileOf(signer, { ...checkpoint, merkleTreeHook: checkpoint.root })],
  [`is signed by ${other.address}`, fileOf(other, checkpoint)],
  ['has no valid signature', formatCheckpointFile({ checkpoint, signature: `0x${'00'.repeat(64)}1b` })],
])('a file that %s does not', (problem, text) => {
  expect(check(text)).toEqual({ outcome: 'invalid', detail: expect.stringContaining(problem) })
})

test('no damage to a file throws, or passes off another checkpoint', () => {
  const file = fileOf(signer, checkpoint)
  fc.assert(
    fc.property(
      fc.nat(file.length - 1),
      fc.nat(2),
      fc.constantFrom('', '0', 'f', '"', '-', '{', 'e9'),
      (at, cut, text) => {
        const answer = check(file.slice(0, at) + text + file.slice(at + cut))
        if (answer.outcome !== 'invalid') expect(answer).toMatchObject({ checkpoint, signature })
      },
    ),
    SEEDED,
  )
})

test('the native and portable recoveries agree, on signatures and on noise', () => {
  const native = loadNativeRecovery()
  expect(native).toBeTypeOf('function')
  const noise = fc.uint8Array({ minLength: 64, maxLength: 64 }).map((bytes) => `${toHex(bytes)}1c`)
  fc.assert(
    fc.property(fc.nat(), noise, (n, junk) => {
      const digest = keccak256(toHex(n))
      for (const recover of [native, portableRecovery])
        expect(recoverSigner(digest, sign(signer, digest), recover)).toBe(signer.address)
      expect(recoverSigner(digest, junk, native)).toBe(recoverSigner(digest, junk, portableRecovery))
    }),
    { ...SEEDED, numRuns: 40 },
  )
})
