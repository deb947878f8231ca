import { decodeMerkleRootMetadata, decodeMessageIdMetadata } from '@ferry/codec'
import { waitFor } from '@ferry/devnet'
import { beforeAll, describe, expect, test } from 'vitest'
import { startIsmBed } from '../support/isms.ts'

const { devnet, alpha, beta, startFerry, send, waiting, delivered, deliver } = await startIsmBed({
  layouts: ['s3', 'gcs', 'file', 's3', 's3'],
})
const [onS3, onGcs, onDisk, faulty, mover] = devnet.validators
const messageIdIsm = (validators, threshold = validators.length) =>
  beta.deployMultisigIsm('messageId', validators, threshold)

const flagRaised = (ferry, validator) =>
  waitFor('the reorg flag’s metric', async () => {
    const flags = (await ferry.metrics()).find('ferry_validator_reorg_flag', { origin: 'alpha' })
    return flags.some(
      ({ labels, value }) => labels.validator === validator.address.toLowerCase() && value === 1,
    )
  })

describe('with default settings', () => {
  beforeAll(() => startFerry())

  test('s3:// and gs:// locations are read, and signatures take the ISM’s order', async () => {
    for (const validators of [
      [onS3, onGcs],
      [onGcs, onS3],
    ]) {
      const { metadata } = await deliver(await messageIdIsm(validators))
      expect(decodeMessageIdMetadata(metadata).signatures).toHaveLength(2)
    }
  })

  test('a merkle-root ISM is served by a later checkpoint, when that is the only one', async () => {
    for (const validator of [onS3, onGcs]) {
      validator.behave('latest-only')
      validator.pause()
    }
    const message = await send(await beta.deployMultisigIsm('merkleRoot', [onS3, onGcs], 2))
    await waiting(message, 'awaiting-signatures')
    const later = await alpha.dispatchMany({ to: 404, count: 5 })
    await devnet.waitForCheckpoints()
    for (const validator of [onS3, onGcs]) validator.resume()
    expect(decodeMerkleRootMetadata((await delivered(message)).metadata)).toMatchObject({
      leafIndex: message.leafIndex,
      checkpointIndex: later.at(-1).leafIndex,
    })
  })

  test('a message without a leaf says so', async () => {
    await waiting(await alpha.dispatch({ to: beta, leaf: false }), 'awaiting-leaf')
  })

  test('a validator’s older location serves when its newest is empty, unusable or down', async () => {
    const ism = await messageIdIsm([mover])
    await deliver(ism)
    devnet.bucket.mount('down/alpha', () => {
      throw new Error('The connection drops.')
    })
    for (const location of ['s3://empty/us-east-1/alpha', 'not a location', 's3://down/us-east-1/alpha']) {
      await mover.announce(alpha, location)
      await deliver(ism)
    }
    expect(devnet.bucket.count(/^\/empty\//)).toBeGreaterThan(0)
    expect(devnet.bucket.count(/^\/down\//)).toBeGreaterThan(0)
  })

  test('a waiting message follows its validator to a new location', async () => {
    mover.pause()
    const message = await send(await messageIdIsm([mover]))
    await waiting(message, 'awaiting-signatures')
    await mover.move(alpha, 'gcs')
    mover.resume()
    await delivered(message)
  })

  test.each([
    ['signs another root', 'other-root'],
    ['copies a signature', { copy: onS3 }],
    ['serves garbage', 'garbage'],
    ['hangs', 'hang'],
  ])('a validator that %s does not count, and does not stop the others', async (_, behaviour) => {
    faulty.behave(behaviour)
    onGcs.pause()
    const messages = []
    for (const kind of ['messageId', 'merkleRoot'])
      messages.push(await send(await beta.deployMultisigIsm(kind, [faulty, onS3, onGcs], 2)))
    for (const message of messages) await waiting(message, 'awaiting-signatures')
    onGcs.resume()
    for (const message of messages) await delivered(message)
  })
})

describe('with a new Ferry, which has read no validator yet', () => {
  test('a reorg flag holds its ISM’s messages, and no others, until it is removed', async () => {
    onGcs.behave('reorg-flag')
    const ferry = await startFerry()
    const needed = await send(await messageIdIsm([onGcs]))
    expect((await waiting(needed, 'validator-reorg')).detail).toContain(onGcs.address.toLowerCase())
    await flagRaised(ferry, onGcs)
    const outvoted = await send(await messageIdIsm([onS3, mover, onGcs], 2))
    await waiting(outvoted, 'validator-reorg')
    await deliver(await messageIdIsm([onS3]))
    onGcs.behave('honest')
    for (const message of [needed, outvoted]) await delivered(message)
  })

  test('a flag that is raised while a message waits for signatures becomes its stored reason', async () => {
    await startFerry()
    onGcs.pause()
    const message = await send(await messageIdIsm([onGcs]))
    await waiting(message, 'awaiting-signatures')
    onGcs.behave('reorg-flag')
    await waiting(message, 'validator-reorg')
    onGcs.behave('honest')
    onGcs.resume()
  })

  test('a file:// location is read only with allowLocalCheckpointSyncers', async () => {
    const message = await send(await messageIdIsm([onDisk]))
    await devnet.waitForCheckpoints()
    const ferry = await startFerry()
    await waiting(message, 'awaiting-signatures')
    const namesSetting = ({ level, msg }) => level === 'warn' && msg.includes('allowLocalCheckpointSyncers')
    await ferry.waitForLog(namesSetting)
    await waiting(await send(await messageIdIsm([onDisk])), 'awaiting-signatures')
    expect(ferry.logs.filter(namesSetting)).toHaveLength(1)
    await startFerry({ allowLocalCheckpointSyncers: true })
    await delivered(message)
  })

  test('ignoreReorgReports delivers despite a flag, and still raises the metric', async () => {
    onS3.behave('reorg-flag')
    const ferry = await startFerry({ chains: { alpha: { ignoreReorgReports: true } } })
    await deliver(await messageIdIsm([onS3]))
    await flagRaised(ferry, onS3)
  })
})
