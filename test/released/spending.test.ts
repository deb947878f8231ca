import { faults, startDevnet } from '@ferry/devnet'
import { carriedIds, SOL } from '@ferry/devnet/solana'
import { parseEther } from 'viem'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { booked, spentToday, watchBalance } from '../support/books.ts'
import { expireLeases } from '../support/deployments.ts'
import { reaches } from '../support/records.ts'
import { RELEASES } from './releases.ts'

const REORG_PERIOD = 8
const PAID_GAS = 70_000n

/** The transactions that the release leaves unfinished on each chain, by what has become of them. */
const IN_FLIGHT = ['minedAndBooked', 'minedUnseen', 'lost']

// The tests are the steps of one upgrade, in order.
describe.each(RELEASES.filter(({ keepsCosts }) => keepsCosts))('what $name has spent', ({ entry }) => {
  let devnet
  let redis
  let ferry
  let before
  /** By chain name: the messages to it, and the fall in its key's balance. */
  const sent = { beta: {}, solana: {} }
  const fall = {}

  const send = (to, options = {}) => devnet.alpha.dispatch({ to, gas: PAID_GAS, ...options })
  const destinations = () => [devnet.beta, devnet.solana]
  const pooled = async () => (await devnet.beta.audit(devnet.relayer)).unmined.length
  const signaturesFor = ({ id }) =>
    devnet.solana.node.received
      .filter((received) => carriedIds(received, devnet.solana.mailbox).includes(id))
      .map(({ signature }) => signature)

  function start(perDay, options = {}) {
    const chains = {
      beta: { blocks: { reorgPeriod: REORG_PERIOD }, spendLimit: { perDay: `${perDay.beta}` } },
      solana: { spendLimit: { perDay: `${perDay.solana}` } },
    }
    const metricAppContexts = [{ name: 'app', matchingList: [{ originDomain: '*' }] }]
    return devnet.startFerry({ ...options, config: { redisUrl: redis.url, metricAppContexts, chains } })
  }
  const startWithRoom = (options) => start({ beta: parseEther('1'), solana: SOL }, options)

  async function readBooks() {
    const { rows } = (await ferry.get('/v1/costs')).body
    return { rows, today: await Promise.all(destinations().map((chain) => spentToday(ferry, chain))) }
  }

  /** A delivery that failed once in a block and is now final, one that is mined, and two in the pool. */
  async function spendOnEvm({ beta }, messages) {
    const recipient = await beta.deploySwitchableRecipient()
    await recipient.write('burnPaidGas')
    messages.final = await send(beta, { recipient })
    await ferry.waitFor('a revert', async () => (await booked(ferry, beta)).wasted > 0n)
    await recipient.write('accept')
    await reaches(ferry, messages.final, 'waiting', 'transaction-failed')
    await ferry.post('/message_retry', [{ messageid: messages.final.id }])
    await ferry.waitFor('it to be final', async () => {
      await beta.mine()
      return (await booked(ferry, beta)).messages === 1n
    })
    messages.minedAndBooked = await send(beta)
    await reaches(ferry, messages.minedAndBooked, 'delivered')
    await beta.setMining('manual')
    for (const [position, name] of ['minedUnseen', 'lost'].entries()) {
      messages[name] = await send(beta)
      await ferry.waitFor('its transaction', async () => (await pooled()) > position)
    }
  }

  /** Blocks are made by hand, so that no blockhash expires. The node keeps the last two back. */
  async function spendOnSolana({ solana }, messages) {
    solana.pause()
    const land = async () => {
      const message = await send(solana)
      await solana.waitForDelivery(message)
      return message
    }
    messages.final = await land()
    solana.finalize()
    await reaches(ferry, messages.final, 'final')
    messages.minedAndBooked = await land()
    solana.advance()
    await reaches(ferry, messages.minedAndBooked, 'delivered')

    const landDelayed = solana.node.delayTransactions()
    messages.minedUnseen = await send(solana)
    await ferry.waitFor('its broadcast', () => signaturesFor(messages.minedUnseen).length > 0)
    solana.node.dropNext = Number.POSITIVE_INFINITY
    messages.lost = await send(solana)
    await ferry.waitFor('its broadcast', () => signaturesFor(messages.lost).length > 0)
    return landDelayed
  }

  let landDelayed

  beforeAll(async () => {
    devnet = await startDevnet({ solana: [{}] })
    redis = await devnet.startRedis()
    const proxy = await devnet.proxy(devnet.beta)
    proxy.add(faults.simulateWithoutFees())
    fall.beta = await watchBalance(devnet.beta, devnet.relayer)
    fall.solana = await watchBalance(devnet.solana, devnet.solana.relayer)
    ferry = await startWithRoom({ entry })
    await spendOnEvm(devnet, sent.beta)
    landDelayed = await spendOnSolana(devnet, sent.solana)
    before = await readBooks()
    await ferry.kill()
    await expireLeases(redis)
  })
  afterAll(() => devnet?.stop())

  test('the day’s count and the cost totals are as they were', async () => {
    expect(before.today).toEqual([await fall.beta(), await fall.solana()])
    expect(before.rows).toMatchObject([
      { destination: 'beta', app: 'app', messages: 1 },
      { destination: 'solana', app: 'app', messages: 1 },
    ])
    // With no submitter, nothing is booked meanwhile.
    ferry = await startWithRoom({ env: { HYP_ROLES: 'api' } })
    expect(await readBooks()).toMatchObject(before)
    await ferry.stop()
  })

  test('each transaction in flight ends in a delivery by Ferry, with the bytes that were signed', async () => {
    const { beta, solana, relayer } = devnet
    const { pending } = await beta.rpc('txpool_content')
    const [mined, lost] = Object.values(Object.values(pending)[0]).map(({ hash }) => hash)
    await beta.rpc('anvil_dropTransaction', [lost])
    await beta.mine()
    solana.node.dropNext = 0
    landDelayed()
    solana.advance()

    ferry = await startWithRoom()
    await beta.setMining('auto')
    await ferry.waitFor(
      'the lost ones to be sent again',
      async () => {
        await beta.mine()
        solana.advance()
        return (await beta.delivered(sent.beta.lost)) && solana.delivered(sent.solana.lost)
      },
      { intervalMs: 500 },
    )
    await beta.mine(REORG_PERIOD)
    solana.resume()
    for (const { name } of destinations())
      for (const fate of IN_FLIGHT)
        expect((await reaches(ferry, sent[name][fate], 'final')).delivery.by, `${name} ${fate}`).toBe('ferry')

    const { transactions } = await beta.audit(relayer)
    const carriers = ({ id }) => transactions.filter(({ carried }) => carried.includes(id))
    expect(IN_FLIGHT.map((fate) => carriers(sent.beta[fate]).length)).toEqual([1, 1, 1])
    expect(carriers(sent.beta.minedUnseen)[0].hash).toBe(mined)
    expect(IN_FLIGHT.map((fate) => new Set(signaturesFor(sent.solana[fate])).size)).toEqual([1, 1, 1])
  })

  test('each is booked once, on top of what the release booked', async () => {
    for (const [position, chain] of destinations().entries()) {
      const spent = await fall[chain.name]()
      const { paid, wasted } = before.rows[position]
      expect(await booked(ferry, chain), chain.name).toMatchObject({
        messages: 4n,
        paid: 4n * BigInt(paid),
        spent,
        wasted: BigInt(wasted),
      })
      expect(await spentToday(ferry, chain), chain.name).toBe(spent)
      const records = await Promise.all(
        Object.values(sent[chain.name]).map((one) => reaches(ferry, one, 'final')),
      )
      expect(
        records.reduce((sum, record) => sum + BigInt(record.spent.wei), 0n),
        chain.name,
      ).toBe(spent)
    }
  })

  test('the daily limit counts what both builds spent', async () => {
    await ferry.stop()
    // A day that began at the upgrade would have room for another message.
    const perDay = { beta: await fall.beta(), solana: await fall.solana() }
    ferry = await start(perDay)
    for (const chain of destinations()) await reaches(ferry, await send(chain), 'waiting', 'over-budget')
    expect({ beta: await fall.beta(), solana: await fall.solana() }).toEqual(perDay)
  })
})
