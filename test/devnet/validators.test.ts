import { readFile } from 'node:fs/promises'
import { checkpointDigest, parseCheckpointFile } from '@ferry/codec'
import { type Devnet, startDevnet } from '@ferry/devnet'
import { concatHex, recoverAddress, toHex } from 'viem'
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest'

let devnet: Devnet
beforeAll(async () => {
  devnet = await startDevnet({ layouts: ['s3', 'gcs', 'file'] })
})
afterEach(() => {
  for (const validator of devnet.validators) {
    validator.behave('honest')
    validator.resume()
  }
})
afterAll(() => devnet?.stop())

async function stored(validator, index) {
  const location = validator.location(devnet.alpha)
  if (location.startsWith('file://')) {
    return readFile(`${location.slice(7)}/${index}_with_id.json`, 'utf8').catch(() => undefined)
  }
  const response = await fetch(
    `${devnet.bucket.url}/${validator.name}/alpha/checkpoint_${index}_with_id.json`,
  )
  return response.ok ? response.text() : undefined
}

async function send() {
  const message = await devnet.alpha.dispatch({ to: devnet.beta })
  await devnet.waitForCheckpoints()
  return message
}

/** Delivers with the signatures of the first three validators, one of each layout. */
async function deliver(message) {
  const texts = await Promise.all(devnet.validators.slice(0, 3).map((v) => stored(v, message.leafIndex)))
  const files = texts.map(parseCheckpointFile)
  const { merkleTreeHook, root, index } = files[0].checkpoint
  const metadata = concatHex([
    merkleTreeHook,
    root,
    toHex(index, { size: 4 }),
    ...files.map((f) => f.signature),
  ])
  await devnet.beta.mailbox.write('process', [metadata, message.bytes])
  expect(root).toBe(await devnet.alpha.merkleTreeHook.read('root'))
}

test('every layout is announced, and holds signatures that the default ISM accepts', async () => {
  const { alpha, validators } = devnet
  const announced = await alpha.validatorAnnounce.read('getAnnouncedStorageLocations', [
    validators.map((v) => v.address),
  ])
  expect(announced).toEqual(validators.map((validator) => [validator.location(alpha)]))
  await alpha.dispatchMany({ to: devnet.beta, count: 150 })
  const message = await send()
  await deliver(message)
  await devnet.waitForDelivery(message)
})

test('checkpoints follow the canonical chain after a reorg', async () => {
  const lost = await send()
  await devnet.alpha.reorg(1)
  await devnet.waitForCheckpoints()
  expect(await stored(devnet.validators[2], lost.leafIndex)).toBeUndefined()
  const replacement = await devnet.alpha.dispatch({ to: devnet.beta, body: 'another' })
  await devnet.waitForCheckpoints()
  expect(replacement.leafIndex).toBe(lost.leafIndex)
  await deliver(replacement)
})

test.each([0, 2])('validator %i pauses and misbehaves as told', async (position) => {
  const validator = devnet.validators[position]
  const other = devnet.validators[4]
  const earlier = await send()
  validator.pause()
  const { leafIndex } = await send()
  expect(await stored(validator, leafIndex)).toBeUndefined()
  validator.resume()
  const honest = parseCheckpointFile(await stored(validator, leafIndex))

  validator.behave('latest-only')
  expect(await stored(validator, earlier.leafIndex)).toBeUndefined()
  expect(parseCheckpointFile(await stored(validator, leafIndex))).toEqual(honest)

  validator.behave('other-root')
  const forked = parseCheckpointFile(await stored(validator, leafIndex))
  expect(forked.checkpoint.root).not.toBe(honest.checkpoint.root)
  expect(await recoverAddress({ hash: checkpointDigest(forked.checkpoint), ...forked })).toBe(
    validator.address,
  )

  validator.behave({ copy: other })
  expect(await stored(validator, leafIndex)).toBe(await stored(other, leafIndex))

  validator.behave('garbage')
  await expect(stored(validator, leafIndex).then(parseCheckpointFile)).rejects.toThrow('JSON')
})
