import { faults } from '@ferry/devnet'
import { expect } from 'vitest'
import { forEachKind, lose } from './trial.ts'

const MUST_PAY = { gasPaymentEnforcement: [{ type: 'minimum', payment: 1 }] }

forEachKind((check) => {
  check('a transaction that is dropped or refused, or whose reply is lost, is sent again', async (trial) => {
    const { chain, endpoint } = trial
    const ferry = await trial.start()
    const mishaps = [
      lose,
      faults.rpcError('Something new went wrong'),
      faults.httpError(502),
      (_, forward) => forward().then(() => 'reset'),
    ]
    for (const mishap of mishaps) {
      let hasReachedChain = false
      await chain.stopBlocks()
      endpoint.onBroadcast = (sent, forward) => {
        const noting = () =>
          forward().finally(() => {
            hasReachedChain = true
          })
        endpoint.onBroadcast = noting
        return mishap(sent, noting)
      }
      const before = await trial.spent()
      const [message] = await trial.send()
      await trial.until('it to reach the chain', () => hasReachedChain)
      await chain.resumeBlocks()
      const [record] = await trial.final(ferry, [message])
      const spent = { wei: `${(await trial.spent()) - before}` }
      expect(record).toMatchObject({ delivery: { by: 'ferry' }, spent, retries: 0 })
      expect(trial.versionsOf(message)).toHaveLength(1)
    }
    await trial.expectPaidOnce()
    await trial.expectBooked(ferry)
  })

  check('a transaction that is dropped for a long time is paid for once', async (trial) => {
    const ferry = await trial.start()
    trial.endpoint.onBroadcast = lose
    await trial.offered(await trial.send(2))
    await trial.chain.age()
    trial.endpoint.onBroadcast = undefined
    await trial.final(ferry)
    await trial.expectPaidOnce()
    await trial.expectBooked(ferry)
  })

  check('a rival’s delivery is noticed, before Ferry has signed and after', async (trial) => {
    const { chain, endpoint, devnet } = trial
    const ferry = await trial.start({ config: MUST_PAY })
    const [[unpaid], [lost], [next]] = [await trial.send(), await trial.send(), await trial.send()]
    await trial.reaches(ferry, unpaid, 'waiting', 'gas-unpaid')
    const transaction = await trial.deliverAsRival(unpaid)
    expect(await trial.reaches(ferry, unpaid, 'final')).toMatchObject({
      delivery: { by: 'other', transaction },
      spent: { gas: 0, wei: '0' },
    })
    expect(endpoint.broadcasts).toEqual([])

    endpoint.onBroadcast = (sent, forward) => (sent.carried.includes(lost.id) ? lose(sent) : forward())
    await devnet.alpha.payForGas(lost, 1n)
    await trial.offered([lost])
    await trial.deliverAsRival(lost)
    await devnet.alpha.payForGas(next, 1n)
    await trial.delivered([next])
    await chain.age()
    const records = await trial.final(ferry, [lost, next])
    expect(records.map(({ delivery }) => delivery.by)).toEqual(['other', 'ferry'])
    expect((await trial.paid()).flatMap(({ carried }) => carried)).toEqual([next.id])
    await trial.expectBooked(ferry)
  })
})
