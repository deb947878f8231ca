import { waitFor } from '@ferry/devnet'
import { toEventSelector } from 'viem'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { reaches } from '../support/records.ts'
import { REDIS_FORMAT, RELEASES } from './releases.ts'
import {
  indexedHeads,
  PAYMENT_REREAD_BLOCKS,
  REQUIRED_GAS,
  readStoredData,
  storeWithRelease,
} from './stored-data.ts'

const DISPATCH = toEventSelector('Dispatch(address,uint32,bytes32,bytes)')
const INSERTION = toEventSelector('InsertedIntoTree(bytes32,uint32)')
/** These wait for an event, and have no timer that could fire during the test. */
const AT_REST = [
  'unsigned',
  'unpaid',
  'underpaid',
  'ismPaused',
  'noCode',
  'chainPaused',
  'parked',
  'denied',
  'blacklisted',
]

// The tests are the steps of one upgrade, in order.
describe.each(RELEASES)('an upgrade from $name, with Redis format $redisFormat', (release) => {
  let stored
  let devnet
  let messages
  let ferry
  let fresh
  /** The log queries of today's build that reach into blocks which the release had indexed. */
  const oldQueries = []

  beforeAll(async () => {
    stored = await storeWithRelease(release)
    ;({ devnet, messages } = stored)
    for (const [chain, proxy] of Object.entries(stored.proxies))
      proxy.onCall = ({ method, params: [filter] }) => {
        if (method !== 'eth_getLogs' || Number(filter.fromBlock) > stored.heads[chain]) return
        oldQueries.push({ chain, from: Number(filter.fromBlock), topics: filter.topics.flat() })
      }
    ferry = await devnet.startFerry({ config: stored.config })
  })
  afterAll(() => stored?.devnet.stop())

  test('the transaction in the pool keeps its nonce, and a new message takes the next', async () => {
    const { nonce } = stored.before.records.inPool.slot
    fresh = await devnet.alpha.dispatch({ to: devnet.beta })
    expect((await reaches(ferry, fresh, 'submitted')).slot.nonce).toBe(nonce + 1)
    await waitFor('its transaction', async () => (await devnet.beta.audit(devnet.relayer)).unmined.length > 1)
    expect((await devnet.beta.audit(devnet.relayer)).unmined).toEqual([nonce, nonce + 1])

    await devnet.beta.setMining('auto')
    await devnet.beta.mine()
    for (const message of [messages.inPool, fresh])
      expect((await reaches(ferry, message, 'final')).delivery.by).toBe('ferry')
  })

  test('no indexed block is read again, but for the recent ones that may hold a payment', async () => {
    await ferry.waitFor('the payments to be read again', () =>
      oldQueries.some(({ chain }) => chain === 'alpha'),
    )
    await indexedHeads(ferry, devnet)
    for (const { chain, from, topics } of oldQueries) {
      for (const topic of [DISPATCH, INSERTION])
        expect(topics, `${chain} from block ${from}`).not.toContain(topic)
      expect(from).toBeGreaterThanOrEqual(stored.heads[chain] - PAYMENT_REREAD_BLOCKS)
    }
  })

  test('the records at rest are packed, in today’s format', async () => {
    const meta = (field) => stored.redis.command('hget', '{ferry}:meta', field)
    await ferry.waitFor('the migration', async () => (await meta('migration')) === '')
    expect(await meta('format')).toBe(`${REDIS_FORMAT}`)
    for (const name of ['delivered', 'unpaid', 'underpaid', 'denied'])
      expect(await stored.redis.command('type', `{ferry}:m:${messages[name].id}`), name).toBe('string')
  })

  if (release.redisFormat < REDIS_FORMAT)
    test('the release refuses the data', async () => {
      const older = devnet.startFerry({ entry: release.entry, config: stored.config })
      await expect(older).rejects.toThrow(`format version "${REDIS_FORMAT}"`)
    })

  test('no message is woken before its cause ends', async () => {
    const { records } = await readStoredData(ferry, stored)
    // `since` moves at each attempt, even one that ends as the last did.
    for (const name of AT_REST) expect(records[name], name).toMatchObject(stored.before.records[name])
  })

  test('the delivered message, the rules, the audit log and the tree are as they were', async () => {
    const { records, ...rest } = stored.before
    expect(rest.audit.entries).toHaveLength(4)
    expect(rest.paused).toEqual(['gamma'])
    expect(await readStoredData(ferry, stored)).toMatchObject({
      ...rest,
      records: { delivered: records.delivered },
    })
  })

  test('the stored rules hold new messages too', async () => {
    const { alpha, beta } = devnet
    const denied = await alpha.dispatch({ to: beta, body: 'denied again' })
    const unpaid = await alpha.dispatch({ to: beta, body: 'unpaid again' })
    const paused = await alpha.dispatch({ to: devnet.chain('gamma') })
    await reaches(ferry, denied, 'skipped', 'denied')
    await reaches(ferry, unpaid, 'waiting', 'gas-unpaid')
    await reaches(ferry, paused, 'waiting', 'chain-paused')
    Object.assign(messages, { deniedAgain: denied, chainPausedAgain: paused })
  })

  test('each waiting message goes when its cause ends', async () => {
    const { lateValidator, pausedIsm, absent } = stored.causes
    lateValidator.resume()
    await pausedIsm.write('unpause')
    await absent.deploy()
    await devnet.alpha.payForGas(messages.unpaid, REQUIRED_GAS)
    await devnet.alpha.payForGas(messages.underpaid, 1n)
    const { unsigned, ismPaused, noCode, unpaid, underpaid } = messages
    await devnet.waitForDelivery([unsigned, ismPaused, noCode, unpaid, underpaid])
    // The first payment was stored by the release and then read again, and counts once.
    const { payment } = (await ferry.get(`/v1/messages/${underpaid.id}`)).body
    expect(payment).toMatchObject({ count: 2, gas: `${REQUIRED_GAS}` })
  })

  test('what an operator held goes when the operator releases it', async () => {
    await reaches(ferry, messages.parked, 'parked', 'operator')
    await ferry.post('/v1/messages/unpark', { ids: [messages.parked.id] })
    await ferry.request('DELETE', `/v1/deny-rules/${stored.causes.denyRule.id}`)
    await ferry.post('/v1/chains/gamma/resume')
    const { parked, denied, deniedAgain, chainPaused, chainPausedAgain } = messages
    await devnet.waitForDelivery([parked, denied, deniedAgain, chainPaused, chainPausedAgain])
  })

  test('each delivery was paid for once', async () => {
    const { blacklisted, ...delivered } = messages
    const audits = await Promise.all(
      [devnet.beta, devnet.chain('gamma')].map((chain) => chain.audit(devnet.relayer)),
    )
    const transactions = audits.flatMap((audit) => audit.transactions)
    const ids = [...Object.values(delivered), fresh].map(({ id }) => id)
    expect(transactions.flatMap(({ carried }) => carried).sort()).toEqual(ids.sort())
    expect(transactions.filter((transaction) => transaction.delivered.length === 0)).toEqual([])
    expect(audits.flatMap(({ unmined }) => unmined)).toEqual([])
    await reaches(ferry, blacklisted, 'skipped', 'blacklisted')
  })
})
