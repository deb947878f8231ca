import { expect } from 'vitest'
import { storesTransaction } from './redis-gate.ts'
import { forEachKind, lose, type Trial } from './trial.ts'

async function deliverToTheEnd(trial: Trial, ferry): Promise<void> {
  await trial.send(3)
  await trial.delivered()
  await trial.sendBack()
  await trial.chain.finalize()
  await trial.final(ferry, [...trial.sent, ...trial.sentBack])
}

/** Leaves messages at each stage that a loss of data can find them in: final, in a block, and in no block. */
async function spreadOverStages(trial: Trial, ferry): Promise<void> {
  const { chain, endpoint } = trial
  await deliverToTheEnd(trial, ferry)
  await chain.holdFinality()
  for (const message of await trial.send(3)) await trial.reaches(ferry, message, 'delivered')
  endpoint.onBroadcast = lose
  await trial.offered(await trial.send(3))
}

async function expectRecovery(trial: Trial, ferry): Promise<void> {
  trial.endpoint.onBroadcast = undefined
  await trial.chain.finalize()
  await deliverToTheEnd(trial, ferry)
  await trial.expectPaidOnce()
}

forEachKind((check) => {
  const limited = ({ chain }: Trial) => ({
    chain: { ...chain.lateFinality, spendLimit: { perDay: `${500n * chain.deliveryCost}` } },
  })

  check('an emptied Redis pays once, and keeps the day’s count', async (trial) => {
    const ferry = await trial.start(limited(trial))
    await spreadOverStages(trial, ferry)
    await trial.redis.kill()
    await trial.redis.start({ empty: true })
    await expectRecovery(trial, ferry)
    await trial.expectBooked(ferry, ['today'])
  })

  check('an older Redis pays once, and keeps the day’s count', async (trial) => {
    const ferry = await trial.start(limited(trial))
    await deliverToTheEnd(trial, ferry)
    const backup = trial.redis.backUp()
    await spreadOverStages(trial, ferry)
    await trial.redis.kill()
    await trial.redis.start({ backup })
    await expectRecovery(trial, ferry)
    await trial.expectBooked(ferry, ['today'])
  })

  check('a holder whose lease is taken between signing and storing sends nothing', async (trial) => {
    const [gate, ownEndpoint] = [await trial.newRedisGate(), await trial.newEndpoint()]
    const old = await trial.start({ config: { redisUrl: gate.url }, via: [ownEndpoint] })
    const holding = gate.hold(storesTransaction)
    await trial.send(5)
    const write = await trial.within('a signed transaction', holding)
    old.freeze()
    await trial.expireLeases()
    const successor = await trial.start()
    await trial.final(successor)

    await write.release()
    old.thaw()
    await old.waitForLog(({ msg }) => /no longer the submitter|^Redis: /.test(msg))
    expect(ownEndpoint.broadcasts).toEqual([])

    // It is a full replica again.
    await successor.stop()
    await trial.send(5)
    await trial.final(old)
    await trial.expectPaidOnce()
    await trial.expectBooked(old)
  })

  check('the next holder sends the stored transactions, and signs no copy of them', async (trial) => {
    const { chain, endpoint } = trial
    const leader = await trial.start()
    await trial.submits(leader)
    const ownEndpoint = await trial.newEndpoint()
    await trial.final(leader, await trial.send(2))

    await chain.stopBlocks()
    endpoint.onBroadcast = lose
    const stranded = await trial.send(5)
    await trial.offered(stranded)
    const standby = await trial.start({ via: [ownEndpoint] })
    // Its expiry bounds the takeover, which is measured by `npm run chaos -- --takeovers`.
    const ttl = await trial.redis.command('pttl', `{ferry}:lease:submitter:${trial.domainId}`)
    expect(Number(ttl)).toBeLessThanOrEqual(5_000)
    await leader.kill()
    await trial.submits(standby)
    await trial.offered(stranded, ownEndpoint)
    await chain.resumeBlocks()

    await trial.send(2)
    await trial.sendBack()
    await trial.final(standby)
    await trial.expectPaidOnce()
    await trial.expectBooked(standby)
    for (const message of stranded) expect(trial.versionsOf(message, [endpoint, ownEndpoint])).toHaveLength(1)
  })
})
