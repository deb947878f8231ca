import { expect } from 'vitest'
import { reaches } from '../support/records.ts'
import { forEachKind } from './trial.ts'

forEachKind((check) => {
  check('funding wakes unfunded messages, which have used no retries', async (trial) => {
    await trial.setFunds(trial.key, 0n)
    const ferry = await trial.start()
    for (const message of await trial.send(3)) {
      const { remedy } = await reaches(ferry, message, 'waiting', 'signer-unfunded')
      expect(remedy).toContain(trial.key.shown)
    }
    expect(trial.endpoint.broadcasts).toEqual([])
    await trial.setFunds(trial.key)
    expect((await trial.final(ferry)).map(({ retries }) => retries)).toEqual([0, 0, 0])
    await trial.expectPaidOnce()
    await trial.expectBooked(ferry)
  })
})
