import { expect } from 'vitest'
import { forEachKind, idsOf, lose, SUBJECT } from './trial.ts'

forEachKind((check) => {
  check('funding wakes unfunded messages, which have used no retries', async (trial) => {
    await trial.setFunds(trial.key, 0n)
    const ferry = await trial.start()
    for (const message of await trial.send(3)) {
      const { remedy } = await trial.reaches(ferry, message, 'waiting', 'signer-unfunded')
      expect(remedy).toContain(trial.key.shown)
    }
    expect(trial.endpoint.broadcasts).toEqual([])
    await trial.setFunds(trial.key)
    expect((await trial.final(ferry)).map(({ retries }) => retries)).toEqual([0, 0, 0])
    await trial.expectPaidOnce()
    await trial.expectBooked(ferry)
  })

  check('a new key takes over from a removed one, whose last transaction is still booked', async (trial) => {
    const { chain, endpoint, key: removed } = trial
    const old = await trial.start()
    await chain.stopBlocks()
    let landLate: () => Promise<unknown>
    endpoint.onBroadcast = (sent, forward) => {
      if (sent.payer !== removed.shown) return forward()
      landLate ??= forward
      return lose(sent)
    }
    const [late] = await trial.send()
    await trial.offered([late])
    const [lost] = await trial.send()
    await trial.offered([lost])
    await old.kill()
    await trial.expireLeases()
    await landLate()
    // One that a node takes and never mines is given hundreds of blocks, which a test cannot wait for.
    const refusal = { error: { code: -32000, message: 'Not taken' } }
    endpoint.onBroadcast = (sent, forward) => (sent.payer === removed.shown ? refusal : forward())
    await chain.resumeBlocks()
    await trial.delivered([late])
    await chain.age()

    const key = await trial.newKey()
    const ferry = await trial.start({ key })
    const fresh = await trial.send()
    const records = await trial.final(ferry)
    expect(records.map(({ delivery }) => delivery.by)).toEqual(['ferry', 'ferry', 'ferry'])
    const delivered = (await chain.paidBy(key)).flatMap(({ delivered }) => delivered)
    expect(delivered.toSorted()).toEqual(idsOf([lost, ...fresh]))
    await trial.expectPaidOnce()
    await trial.expectBooked(ferry)
  })

  check('a reload brings in a new key while the old one has a transaction in flight', async (trial) => {
    const { chain } = trial
    const ferry = await trial.start()
    await chain.stopBlocks()
    await trial.offered(await trial.send())

    const key = await trial.newKey()
    ferry.configure({ chains: { [SUBJECT]: { signer: key.signer } } })
    expect((await ferry.post('/v1/reload')).body).toMatchObject({ changed: [`chains.${SUBJECT}.signers`] })
    await chain.resumeBlocks()
    const fresh = await trial.send()
    await trial.final(ferry)
    expect((await chain.paidBy(key)).flatMap(({ delivered }) => delivered)).toContain(fresh[0].id)
    await trial.expectPaidOnce()
    await trial.expectBooked(ferry)
  })

  check('a new key takes over from one that was drained after it signed', async (trial) => {
    const { chain, endpoint, key: drained } = trial
    const old = await trial.start()
    await chain.stopBlocks()
    endpoint.onBroadcast = lose
    await trial.offered(await trial.send())
    await old.kill()
    await trial.expireLeases()
    await trial.setFunds(drained, 0n)
    endpoint.onBroadcast = undefined
    await chain.resumeBlocks()
    await chain.age()

    const ferry = await trial.start({ key: await trial.newKey() })
    await trial.final(ferry)
    await trial.expectPaidOnce()
    await trial.expectBooked(ferry)
  })
})
