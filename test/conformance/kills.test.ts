import { expect } from 'vitest'
import { booksCost, storesTransaction } from './redis-gate.ts'
import { forEachKind, type Trial } from './trial.ts'

const BURST = 9

/**
 * Starts Ferry, lets it finish what the one before it left, and kills it once a burst has brought it to the step
 * that `hold` holds back.
 */
async function strike<T>(trial: Trial, hold: () => Promise<T>, config = {}) {
  const ferry = await trial.start({ config })
  await trial.final(ferry)
  const holding = hold()
  const messages = await trial.send(BURST)
  const held = await trial.within('Ferry to reach the step', holding)
  await ferry.kill()
  await trial.expireLeases()
  return { messages, held }
}

/** Kills Ferry while a write is on its way to Redis, or with `tookEffect` while the reply is on its way back. */
async function strikeAtWrite(trial: Trial, matches: (text: string) => boolean, tookEffect = undefined) {
  const gate = await trial.newRedisGate()
  return strike(trial, () => gate.hold(matches, tookEffect), { redisUrl: gate.url })
}

/** Leaves a broadcast unanswered, once `after` others have passed. No later one reaches the chain. */
function holdBroadcast({ endpoint }: Trial, after: number, reachesChain: boolean): Promise<void> {
  let seen = 0
  return new Promise((resolve) => {
    endpoint.onBroadcast = async (_, forward) => {
      const position = seen++
      if (position < after) return forward()
      if (position > after) return 'hang'
      if (reachesChain) await forward()
      resolve()
      return 'hang'
    }
  })
}

function holdCall({ endpoint }: Trial, when): Promise<void> {
  return new Promise((resolve) => {
    const hang = () => {
      resolve()
      return 'hang'
    }
    endpoint.add(hang, { when, times: 1 })
  })
}

async function expectRecovery(trial: Trial, ferry): Promise<void> {
  const records = await trial.final(ferry)
  await trial.expectPaidOnce()
  await trial.expectBooked(ferry)
  expect(records.filter(({ delivery }) => delivery.by !== 'ferry')).toEqual([])
}

forEachKind((check) => {
  check('a kill while events are read loses none', async (trial) => {
    for (let sent = 0; sent < 4; sent++) await trial.sendBack()
    await trial.send(4)
    const holding = holdCall(trial, trial.chain.readsEvents)
    const ferry = await trial.start({ ready: false })
    await trial.within('a read of events', holding)
    await ferry.kill()
    await trial.expireLeases()
    await trial.sendBack()
    await expectRecovery(trial, await trial.start())
  })

  check('a kill before signing, or between signing and storing, pays once', async (trial) => {
    await strike(trial, () => holdCall(trial, (call) => trial.chain.simulatedBy(call).length > 0))
    const { messages } = await strikeAtWrite(trial, storesTransaction)
    expect(messages.flatMap((message) => trial.versionsOf(message))).toEqual([])
    await expectRecovery(trial, await trial.start())
  })

  check('a kill between storing and broadcasting sends the stored bytes, and pays once', async (trial) => {
    const { chain, endpoint } = trial
    await chain.stopBlocks()
    const isStored = async () =>
      Number(await trial.redis.command('hlen', `{ferry}:transactions:${trial.domainId}`)) > 0
    const { held } = await strikeAtWrite(trial, storesTransaction, isStored)
    expect(endpoint.broadcasts).toEqual([])
    const ferry = await trial.start()
    await trial.until('the stored bytes', () =>
      endpoint.broadcasts.some(({ raw }) => held.text.includes(raw)),
    )
    await chain.resumeBlocks()
    await expectRecovery(trial, ferry)
  })

  check('a kill just before or after a broadcast reaches the chain pays once', async (trial) => {
    const { chain, endpoint } = trial
    await strike(trial, () => holdBroadcast(trial, 2, false))
    endpoint.onBroadcast = undefined
    // The next process finds these transactions sent, and not yet confirmed.
    await strike(trial, () => chain.stopBlocks().then(() => holdBroadcast(trial, 1, true)))
    endpoint.onBroadcast = undefined
    const ferry = await trial.start()
    await trial.offered(await trial.send())
    await chain.resumeBlocks()
    await expectRecovery(trial, ferry)
  })

  check('a kill just before or after a cost is booked pays once, and books once', async (trial) => {
    await strikeAtWrite(trial, booksCost)
    await strikeAtWrite(trial, booksCost, async () => true)
    await expectRecovery(trial, await trial.start())
  })
})
