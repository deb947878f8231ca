import { expect } from 'vitest'
import type { Recipient } from './kind.ts'
import { forEachKind, SUBJECT, type Trial } from './trial.ts'

const FLOOD = 100

/** Each makes a recipient's messages undeliverable. */
const TROUBLES = {
  revert: { reason: 'delivery-reverts', cause: (_, recipient) => recipient.behave('reverts') },
  'are over a limit': { reason: 'over-budget', cause: (_, recipient) => recipient.behave('costly') },
  throw: { cause: (trial, recipient) => answerWith(trial, recipient, { result: { not: 'an answer' } }) },
  hang: { cause: (trial, recipient) => answerWith(trial, recipient, 'hang') },
}

function answerWith({ chain, endpoint }: Trial, recipient: Recipient, reply): void {
  endpoint.add(() => reply, { when: (call) => chain.runs(call, recipient) })
}

const limited = ({ chain }: Trial) => ({
  ...chain.steadyPrices,
  maxBatchSize: undefined,
  spendLimit: { perMessage: `${3n * chain.deliveryCost}` },
})

function reach(trial: Trial, ferry, count: number, wanted: string) {
  return trial.until(`${count} messages to be ${wanted}`, async () =>
    (await trial.status(ferry)).counts.some((row) => row.state === wanted && row.count === count),
  )
}

/** Counts the messages that Ferry has tried out by the time that it comes to the trial's own. */
function countTriedBefore({ chain, endpoint, sent }: Trial): () => number {
  const tried = new Set()
  let triedBefore: number | undefined
  endpoint.onCall = (call) => {
    for (const id of chain.simulatedBy(call)) {
      if (id === sent.at(-1).id) triedBefore ??= tried.size
      tried.add(id)
    }
  }
  return () => triedBefore
}

forEachKind((check) => {
  check('messages pass those that revert, are over a limit, throw or hang', async (trial) => {
    const ferry = await trial.start({ chain: limited(trial) })
    const troubled = []
    for (const { reason, cause } of Object.values(TROUBLES)) {
      const recipient = await trial.chain.newRecipient()
      await cause(trial, recipient)
      let isTried = false
      trial.endpoint.onCall = (call) => {
        isTried ||= trial.chain.runs(call, recipient)
      }
      const [message] = await trial.send(1, recipient)
      await trial.until('Ferry to try it', () => isTried)
      await trial.final(ferry, await trial.send())
      if (reason) await trial.reaches(ferry, message, 'waiting', reason)
      troubled.push({ message, recipient })
    }
    await trial.expectPaidOnce()

    // Only its trouble held each of them back.
    trial.endpoint.clear()
    for (const { recipient } of troubled) await recipient.behave('accepts')
    const messages = troubled.map(({ message }) => message)
    await ferry.post('/v1/messages/retry', { matchingList: [{}] })
    await trial.delivered(messages)
  })

  check('a message behind a flood of each of those goes before most of them are tried', async (trial) => {
    const chain = limited(trial)
    const preparer = await trial.start({ chain, config: { roles: 'indexer,worker,api' } })
    const troubled = []
    let lined = 0
    const lineUp = async (count, recipient) => {
      await trial.send(count, recipient)
      lined += count
      await reach(trial, preparer, lined, 'ready')
    }
    const floods = Object.values(TROUBLES).map(({ cause }) => ({ cause, count: FLOOD }))
    // A flood may get batches of its own, but a single message may share one with the message that is to pass.
    const singles = [TROUBLES.revert, TROUBLES.throw].map(({ cause }) => ({ cause, count: 1 }))
    for (const { cause, count } of [...floods, ...singles]) {
      const recipient = await trial.chain.newRecipient({ trusting: true })
      await lineUp(count, recipient)
      troubled.push({ cause, recipient })
    }
    await lineUp(1, trial.recipient)

    for (const { cause, recipient } of troubled) await cause(trial, recipient)
    const triedBefore = countTriedBefore(trial)
    await trial.start({ chain, config: { roles: 'submitter' } })
    await trial.expectPaidOnce()
    expect(triedBefore()).toBeLessThan(lined / 2)
  })

  check('a message behind a flood that hangs while it is prepared goes before most of it', async (trial) => {
    const recipient = await trial.chain.newRecipient({ trusting: true })
    const indexer = await trial.start({ config: { roles: 'indexer,api' } })
    await trial.send(FLOOD, recipient)
    await reach(trial, indexer, FLOOD, 'pending')
    await trial.send()
    await reach(trial, indexer, FLOOD + 1, 'pending')

    TROUBLES.hang.cause(trial, recipient)
    await trial.start({ config: { roles: 'worker,submitter' } })
    const [{ timeline }] = await trial.final(indexer)
    const readyAt = timeline.find(({ state }) => state === 'ready').at
    const { messages } = (await indexer.get(`/v1/messages?destination=${SUBJECT}&state=waiting`)).body
    expect(messages.filter(({ since }) => since <= readyAt).length).toBeLessThan(FLOOD / 2)
  })
})
