import { readFileSync } from 'node:fs'
import { account, startDevnet, writeRegistry } from '@ferry/devnet'
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest'
import { startKmsStandIn } from '../support/kms-stand-in.ts'
import { reaches } from '../support/records.ts'

describe('settings in a running relayer', () => {
  let devnet
  let alpha
  let beta
  let ferry

  beforeAll(async () => {
    devnet = await startDevnet()
    ;({ alpha, beta } = devnet)
  })
  afterEach(() => ferry.stop())
  afterAll(() => devnet.stop())

  test('filters skip messages, and lifting them at a restart delivers those', async () => {
    const outsider = await beta.deploySwitchableRecipient()
    const banned = account('banned').address
    const config = {
      whitelist: JSON.stringify([{ recipientAddress: beta.recipient.address }]),
      blacklist: [{ bodyRegex: '^dead' }],
      addressBlacklist: banned,
      metricAppContexts: [{ name: 'greeter', matchingList: [{ bodyRegex: '^600d' }] }],
    }
    ferry = await devnet.startFerry({ config })
    const skipped = {
      'not-whitelisted': await alpha.dispatch({ to: beta, recipient: outsider }),
      blacklisted: await alpha.dispatch({ to: beta, body: '0xdead' }),
      'address-blacklisted': await alpha.dispatch({ to: beta, body: `0x01${banned.slice(2)}02` }),
    }
    const allowed = await alpha.dispatch({ to: beta, body: '0x600d' })
    for (const [reason, message] of Object.entries(skipped)) await reaches(ferry, message, 'skipped', reason)
    expect((await reaches(ferry, allowed, 'final')).app).toBe('greeter')
    expect(await beta.deliveredIds()).toEqual([allowed.id])

    await ferry.stop()
    ferry = await devnet.startFerry({ config: { db: ferry.db } })
    await devnet.waitForDelivery(Object.values(skipped))
  })

  test('patterns that run on another thread filter and label long bodies, in each role', async () => {
    const endsIn = (digits) => [{ bodyRegex: `[0-7].{200}${digits}$` }]
    const send = (end) => alpha.dispatch({ to: beta, body: `0x${'11'.repeat(2_000)}${end}` })
    const config = {
      redisUrl: (await devnet.startRedis()).url,
      blacklist: endsIn('dead'),
      metricAppContexts: [{ name: 'greeter', matchingList: endsIn('600d') }],
    }
    const [banned, allowed] = [await send('dead'), await send('600d')]
    const preparer = await devnet.startFerry({ config, args: ['--roles', 'indexer,worker,api'] })
    await reaches(preparer, banned, 'skipped', 'blacklisted')
    await reaches(preparer, allowed, 'ready')

    ferry = await devnet.startFerry({ config, args: ['--roles', 'submitter'] })
    expect((await reaches(preparer, allowed, 'final')).app).toBe('greeter')
    expect(await beta.delivered(banned)).toBe(false)
    expect(await preparer.stop()).toBe(0)
  })

  test('a message that can never be delivered says why, and stops no other', async () => {
    ferry = await devnet.startFerry()
    const elsewhere = await alpha.dispatch({ to: 424_242, recipient: beta.recipient })
    const notEvm = await alpha.dispatch({ to: beta, recipient: `0x${'ab'.repeat(32)}` })
    await devnet.waitForDelivery(await alpha.dispatch({ to: beta }))
    await reaches(ferry, elsewhere, 'skipped', 'destination-not-relayed')
    await reaches(ferry, notEvm, 'skipped', 'bad-recipient')
  })

  test('transactionGasLimit holds a hungry message, unless its destination is exempt', async () => {
    const recipient = await beta.deploySwitchableRecipient()
    await recipient.write('burnGas', [600_000n])
    ferry = await devnet.startFerry({ config: { transactionGasLimit: 400_000 } })
    const hungry = await alpha.dispatch({ to: beta, recipient })
    await devnet.waitForDelivery(await alpha.dispatch({ to: beta }))
    const { detail, spent } = await reaches(ferry, hungry, 'waiting', 'gas-limit-exceeded')
    expect(detail).toContain('transactionGasLimit is 400000')
    expect(spent.gas).toBe(0)

    await ferry.stop()
    ferry = await devnet.startFerry({
      config: { db: ferry.db, transactionGasLimit: 400_000, skipTransactionGasLimitFor: 'beta' },
    })
    await devnet.waitForDelivery(hungry)
  })

  test('a chain with no key is only an origin, and a key at a restart delivers what waited for it', async () => {
    const keyless = { chains: { alpha: { signer: { type: 'node' } } } }
    ferry = await devnet.startFerry({ config: keyless })
    const [back, taken] = [await beta.dispatch({ to: alpha }), await beta.dispatch({ to: alpha })]
    await devnet.waitForDelivery(await alpha.dispatch({ to: beta }))
    for (const message of [back, taken])
      expect(await reaches(ferry, message, 'waiting', 'no-signer')).toMatchObject({
        remedy: expect.stringContaining('chains.alpha.signer'),
        retries: 0,
      })

    const rival = await devnet.startFerry({ config: { whitelist: [{ messageId: taken.id }] } })
    expect((await reaches(ferry, taken, 'final')).delivery.by).toBe('other')
    expect(await alpha.delivered(back)).toBe(false)

    await Promise.all([ferry.stop(), rival.stop()])
    ferry = await devnet.startFerry({ config: { db: ferry.db } })
    await devnet.waitForDelivery(back)
  })

  test('chains come from a registry folder alone', async () => {
    ferry = await devnet.startFerry({ config: { chains: undefined, registry: writeRegistry(devnet) } })
    expect(JSON.parse(readFileSync(ferry.configFile, 'utf8')).chains).toBeUndefined()
    await devnet.waitForDelivery(await alpha.dispatch({ to: beta }))
  })

  test.each(['aws', 'gcp'])('a %s KMS key delivers, once the service answers', async (cloud) => {
    const key = account(`${cloud} key`)
    const kms = await startKmsStandIn(key.key)
    await beta.setBalance(key)
    kms.fault = 'deny'
    const env = { ...kms.env, HYP_DEFAULTSIGNER_KEY: undefined }
    ferry = await devnet.startFerry({ config: { defaultSigner: kms.signers[cloud] }, env })
    await ferry.waitForLog(({ msg }) => /Chain beta.*its signer/.test(msg))

    kms.fault = undefined
    for (const _ of [1, 2]) await devnet.waitForDelivery(await alpha.dispatch({ to: beta }))
    expect((await beta.audit(key)).delivered).toHaveLength(2)
    await kms.stop()
  })
})
