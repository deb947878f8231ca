import { startDevnet } from '@ferry/devnet'
import { parseGwei, toHex } from 'viem'
import { expect, onTestFinished, test } from 'vitest'
import { isPacked, reaches } from '../support/records.ts'
import { REDIS_FORMAT, RELEASES } from './releases.ts'

const GAS = 50_000n
const BODY = 'Too long to be stored at rest. '.repeat(20)

test.each(RELEASES)(
  'a live replica of $name gives way to a new one, and loses nothing',
  async ({ entry, redisFormat }) => {
    const devnet = await startDevnet()
    onTestFinished(() => devnet.stop())
    const { alpha, beta } = devnet
    const redis = await devnet.startRedis()
    const gasPaymentEnforcement = [{ type: 'minimum', payment: `${parseGwei(`${GAS}`)}` }]
    const config = { redisUrl: redis.url, gasPaymentEnforcement }
    const released = await devnet.startFerry({ entry, config })
    const unpaid = await alpha.dispatch({ to: beta, body: BODY })
    expect((await reaches(released, unpaid, 'waiting', 'gas-unpaid')).body).toBe(toHex(BODY))
    await beta.setMining('manual')
    const inPool = await alpha.dispatch({ to: beta, gas: GAS })
    await reaches(released, inPool, 'submitted')

    const ferry = await devnet.startFerry({ config })
    if (redisFormat < REDIS_FORMAT) {
      expect((await released.exited).code).toBe(1)
      expect(released.tail()).toMatch(new RegExp(`format version \\\\?"${REDIS_FORMAT}`))
    } else {
      // With one format, both run side by side, as in a rolling restart.
      await ferry.waitFor(
        'both to be listed',
        async () => (await ferry.get('/v1/status')).body.replicas.length === 2,
      )
      await released.stop()
      expect((await released.exited).code).toBe(0)
    }
    await ferry.waitFor('the migration', () => isPacked(redis, unpaid))
    const answer = await reaches(ferry, unpaid, 'waiting', 'gas-unpaid')
    expect([answer.body, answer.incomplete]).toEqual([toHex(BODY), undefined])

    await beta.setMining('auto')
    await beta.mine()
    await alpha.payForGas(unpaid, GAS)
    await devnet.waitForDelivery([inPool, unpaid])
    const { transactions } = await beta.audit(devnet.relayer)
    expect(transactions.flatMap(({ carried }) => carried).sort()).toEqual([inPool.id, unpaid.id].sort())
  },
)
