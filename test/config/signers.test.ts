import { writeFile } from 'node:fs/promises'
import { inspect } from 'node:util'
import { keccak256, toHex } from 'viem'
import { privateKeyToAccount } from 'viem/accounts'
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest'
import { createSigner } from '../../apps/relayer/src/chains/evm/signers/create-signer.ts'
import { type KmsStandIn, startKmsStandIn } from '../support/kms-stand-in.ts'

const KEY = keccak256(toHex('signer'))
const account = privateKeyToAccount(KEY)
const DIGESTS = [0n, 1n, 2n ** 256n - 1n]
  .map((value) => toHex(value, { size: 32 }))
  .concat(Array.from({ length: 13 }, (_, index) => keccak256(toHex(index))))

let kms: KmsStandIn
beforeAll(async () => {
  kms = await startKmsStandIn(KEY)
  for (const [name, value] of Object.entries(kms.env)) vi.stubEnv(name, value)
})
afterEach(() => {
  kms.fault = undefined
})
afterAll(() => kms.stop())

test.each(['hexKey', 'aws', 'gcp'] as const)('%s signs exactly as a local key does', async (type) => {
  const signer = await createSigner(type === 'hexKey' ? { type, key: KEY } : kms.signers[type], kms.env)
  expect(signer.address).toBe(account.address.toLowerCase())
  const recoveryBytes = new Set()
  for (const hash of DIGESTS) {
    const signature = await signer.signDigest(hash)
    expect(signature).toBe(await account.sign({ hash }))
    recoveryBytes.add(signature.slice(-2))
  }
  expect(recoveryBytes).toEqual(new Set(['1b', '1c']))
})

describe.each(['aws', 'gcp'] as const)('%s', (type) => {
  const digest = keccak256('0x')

  test.each([
    ['deny', /Cannot sign with .*Access is denied/],
    ['garbage', /Cannot sign with /],
    ['other-key', /from another key/],
  ] as const)('fails on %s, and then recovers', async (fault, message) => {
    const signer = await createSigner(kms.signers[type], kms.env)
    kms.fault = fault
    const error = await signer.signDigest(digest).catch((reason) => reason)
    expect(error.message).toMatch(message)
    expect(inspect(error, { depth: 10 })).not.toMatch(/Bearer|Credential=|stand-in-secret/)
    kms.fault = undefined
    expect(await signer.signDigest(digest)).toBe(await account.sign({ hash: digest }))
  })

  test('gives up on a service that hangs', async () => {
    kms.fault = 'hang'
    await expect(createSigner(kms.signers[type], kms.env, 200)).rejects.toThrow(/no answer within 200 ms/)
  })

  test('refuses a key on another curve', async () => {
    kms.fault = 'other-curve'
    await expect(createSigner(kms.signers[type], kms.env)).rejects.toThrow(/not a secp256k1 key/)
  })
})

test('names a key that does not exist', async () => {
  await expect(createSigner({ ...kms.signers.aws, id: 'alias/other' }, kms.env)).rejects.toThrow(
    /alias\/other.*not found/,
  )
  const keyVersionName = `${kms.signers.gcp.keyVersionName}9`
  await expect(createSigner({ type: 'gcp', keyVersionName }, kms.env)).rejects.toThrow(
    /Versions\/19.*not found/,
  )
})

test('does not quote a damaged Google credentials file', async () => {
  const path = `${kms.env.GOOGLE_APPLICATION_CREDENTIALS}.damaged`
  await writeFile(path, '{"private_key": hunter2}')
  const env = { ...kms.env, GOOGLE_APPLICATION_CREDENTIALS: path }
  const error = await createSigner(kms.signers.gcp, env).catch((reason) => reason)
  expect(error.message).toContain('GOOGLE_APPLICATION_CREDENTIALS')
  expect(inspect(error)).not.toContain('hunter2')
})
