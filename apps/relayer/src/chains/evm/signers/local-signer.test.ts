import { keccak256, toHex } from 'viem'
import { privateKeyToAccount } from 'viem/accounts'
import { expect, test } from 'vitest'
import { createLocalSigner, portableCurve } from './local-signer.ts'

test.each([
  ['the fastest curve', undefined],
  ['the portable curve', portableCurve],
])('%s gives the addresses and signatures that viem does', async (_, curve) => {
  for (let seed = 0; seed < 20; seed++) {
    const key = keccak256(toHex(seed))
    const digest = keccak256(key)
    const [signer, reference] = [createLocalSigner(key, curve), privateKeyToAccount(key)]

    expect(signer.address).toBe(reference.address.toLowerCase())
    expect(await signer.signDigest(digest)).toBe(await reference.sign({ hash: digest }))
  }
})
