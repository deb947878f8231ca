import { startDevnet } from '@ferry/devnet'
import { parseEther } from 'viem'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { booked, spentToday } from '../support/books.ts'
import { reaches } from '../support/records.ts'
import {
  countOf,
  expectBooked,
  FIXED_PRICE,
  limits,
  lineUp,
  spenderFor,
  staysWithin,
} from '../support/spenders.ts'
import { SEND } from '../support/trials.ts'

let devnet

beforeAll(async () => {
  // Each test has a destination of its own, to reorg or to stop.
  devnet = await startDevnet({ chains: [{}, {}, {}, {}] })
})
afterAll(() => devnet.stop())

describe.concurrent('what was spent', () => {
  test('still counts against the day when a copy of Redis from earlier that day is restored', async (context) => {
    const { beta } = devnet
    const perDay = parseEther('0.008')
    const { deployment, send, start, fall } = await spenderFor(context, devnet)
    const ferry = await start({ ...FIXED_PRICE, ...limits({ perDay }), maxBatchSize: 1 })
    const spendAll = (total) =>
      staysWithin(
        ferry,
        fall,
        perDay,
        `each of ${total} to be final or over the limit`,
        async () => (await countOf(ferry, beta, 'final', 'over-budget')) === total,
      )
    await reaches(ferry, (await send())[0], 'final')
    const backup = deployment.redis.backUp()
    await send(14)
    await spendAll(15)
    expect(await fall()).toBeGreaterThan(perDay / 2n)

    await deployment.redis.kill()
    await deployment.redis.start({ backup })
    await send(5)
    await spendAll(20)
    expect(await spentToday(ferry, beta)).toBe(await fall())
  })

  test('on a batch with a failed message counts once when a reorg has it mined again', async (context) => {
    const to = devnet.chain('gamma')
    const reorgPeriod = 10
    const { proxy, key, addRecipient, send, startInTwoSteps, fall } = await spenderFor(context, devnet, {
      to,
    })
    const recipient = await addRecipient()
    const { api: ferry, startSending } = await startInTwoSteps({ ...FIXED_PRICE, blocks: { reorgPeriod } })
    const good = await lineUp(ferry, to, () => send(3))
    const [failing] = await lineUp(ferry, to, () => send(1, { recipient }))
    const failFirst = async (call, next) => {
      await recipient.write('revertWith', ['changed'])
      return next(call)
    }
    proxy.add(failFirst, { method: SEND, times: 1 })
    await startSending()
    const { spent } = await reaches(ferry, failing, 'waiting', 'delivery-reverts')
    expect(BigInt(spent.wei)).toBeGreaterThan(0n)

    await to.reorg(1)
    expect(await fall()).toBe(0n)
    await to.mine(reorgPeriod)
    await to.waitForDelivery(good)
    await to.mine(reorgPeriod)
    const records = []
    for (const message of good) records.push(await reaches(ferry, message, 'final'))
    records.push(await reaches(ferry, failing, 'waiting'))

    expect((await to.audit(key)).transactions.map(({ carried }) => carried.length)).toEqual([4])
    expect(records.at(-1).spent).toEqual(spent)
    expect(records.reduce((total, record) => total + BigInt(record.spent.wei), 0n)).toBe(await fall())
    await expectBooked(ferry, to, fall)
    expect((await booked(ferry, to)).wasted).toBe(BigInt(spent.wei))
    expect(await spentToday(ferry, to)).toBe(await fall())
  })

  test('does not count again when a lease leaves and returns soon after a loss of data', async (context) => {
    const to = devnet.chain('chain4')
    const { deployment, key, send, start, fall } = await spenderFor(context, devnet, { to })
    const chain = { ...limits({ perDay: parseEther('1') }), maxBatchSize: 1 }
    const [api, sender] = await Promise.all([
      start(chain, { args: ['--roles', 'indexer,worker,api'] }),
      start(chain, { args: ['--roles', 'submitter'] }),
    ])
    const allFinal = (count) =>
      api.waitFor(`${count} to be final`, async () => (await countOf(api, to, 'final')) === count)
    // The lost data has more of the lease's writes than all that follow.
    await send(30)
    await allFinal(30)
    await deployment.redis.command('flushall')
    await allFinal(30)
    await to.setMining('manual')
    await send()
    await sender.waitFor('the broadcast', async () => (await to.node.pooledNonces(key.address)).length > 0)

    // A replica with both roles takes the chain at once.
    const other = await start(chain)
    await deployment.leads(other, 'submitter')
    await to.mine()
    await to.setMining('auto')
    await allFinal(31)
    await other.stop()
    await send()
    await allFinal(32)
    expect(await spentToday(api, to)).toBe(await fall())
  })
})
