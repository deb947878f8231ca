import type { Fault } from '@ferry/devnet'
import { expect } from 'vitest'
import { forEachKind, idsOf, SUBJECT, type Trial } from './trial.ts'

/** In deliveries. The messages of a test would cost about twice the day's limit. */
const PER_MESSAGE = 3n
const PER_DAY = 7n
const MESSAGES = 20
const LATE = 'a late status'

function limitsOf({ chain }: Trial) {
  const [perMessage, perDay] = [PER_MESSAGE * chain.deliveryCost, PER_DAY * chain.deliveryCost]
  const spendLimit = { perMessage: `${perMessage}`, perDay: `${perDay}` }
  return { perMessage, perDay, setup: { chain: { ...chain.steadyPrices, spendLimit } } }
}

/** Sends a message that passes each simulation and fails in each block. */
async function sendFailingInBlocks(trial: Trial) {
  const recipient = await trial.chain.newRecipient()
  let turn: Promise<unknown> = Promise.resolve()
  let failing: string[] = []
  // No other call reaches the node while the recipient reverts.
  const inTurn = (step) => {
    const result = turn.then(step)
    turn = result.catch(() => undefined)
    return result
  }
  trial.endpoint.add((call, next) => inTurn(() => next(call)), {
    when: (call) => trial.chain.runs(call, recipient),
  })
  trial.endpoint.onBroadcast = (sent, forward) =>
    inTurn(async () => {
      if (!sent.carried.some((id) => failing.includes(id))) return forward()
      await recipient.behave('reverts')
      return forward().finally(() => recipient.behave('accepts'))
    })
  const [message] = await inTurn(async () => {
    const sent = await trial.send(1, recipient)
    failing = sent.map(({ id }) => id)
    return sent
  })
  return message
}

/** Lets much time pass on the chain after each new transaction, as a relayer may wait long for a status. */
function ageing(trial: Trial): () => Promise<void> {
  const seen = { offered: 0, aged: 0 }
  return async () => {
    const offered = new Set(trial.endpoint.broadcasts.map(({ id }) => id)).size
    if (offered === seen.offered && offered > seen.aged) {
      seen.aged = offered
      await trial.chain.age()
    }
    seen.offered = offered
  }
}

/** Waits until each message is final or has been held by a limit. Gives how many are not final. */
async function finalOrHeld(trial: Trial, ferry, messages, meanwhile): Promise<number> {
  // A held message is looked at again now and then, so they may never all be seen waiting at once.
  const held = new Set()
  const { length } = await trial.until('each message to be final or over a limit', async () => {
    await meanwhile()
    const { body } = await ferry.get(`/v1/messages?destination=${SUBJECT}`)
    for (const { id, reason } of body.messages) if (reason === 'over-budget') held.add(id)
    const stateOf = ({ id }) => body.messages.find((record) => record.id === id)?.state
    const left = messages.filter((message) => stateOf(message) !== 'final')
    const isHeld = (message) => held.has(message.id) && !['submitted', 'delivered'].includes(stateOf(message))
    return left.every(isHeld) && left
  })
  return length
}

/** The node knows of each new transaction only after so many more calls. */
function late({ endpoint }: Trial, forget: Fault): Fault {
  let [known, silences] = [0, 0]
  return (call, next) => {
    const offered = new Set(idsOf(endpoint.broadcasts)).size
    if (offered > known) [known, silences] = [offered, 20]
    return silences-- > 0 ? forget(call, next) : next(call)
  }
}

/** Has one message fail until `perMessage` stops it, and then sends more than `perDay` pays for. */
async function expectLimitsToHold(trial: Trial, ferry, meanwhile = async () => {}): Promise<void> {
  const { perMessage, perDay } = limitsOf(trial)
  const failing = await sendFailingInBlocks(trial)
  await finalOrHeld(trial, ferry, [failing], async () => {
    await meanwhile()
    const { reason } = (await ferry.get(`/v1/messages/${failing.id}?live=false`)).body
    if (reason === 'transaction-failed') await ferry.post('/v1/messages/retry', { ids: [failing.id] })
  })
  expect(await trial.spent()).toBeGreaterThan(0n)
  expect(await trial.spent()).toBeLessThanOrEqual(perMessage)

  const messages = await trial.send(MESSAGES)
  await trial.until('a delivery', async () => {
    await meanwhile()
    return (await trial.chain.deliveredIds()).length > 0
  })
  const waiting = await finalOrHeld(trial, ferry, messages, meanwhile)
  expect(await trial.spent()).toBeLessThanOrEqual(perDay)
  expect(waiting).toBeGreaterThan(0)
}

forEachKind((check, { misreports, patience }) => {
  check('both limits hold, and what is booked is what the key paid', async (trial) => {
    const ferry = await trial.start(limitsOf(trial).setup)
    await expectLimitsToHold(trial, ferry)
    await trial.expectBooked(ferry)
    expect((await trial.books(ferry)).isEstimate).toBe(false)
  })

  check('a reorg’s refund is booked, and so is the delivery that follows it', async (trial) => {
    const { chain } = trial
    const ferry = await trial.start({ chain: chain.lateFinality })
    const reorg = await chain.holdFinality()
    for (const count of [1, 5])
      for (const message of await trial.send(count)) await trial.reaches(ferry, message, 'delivered')
    await trial.expectBooked(ferry)
    await reorg()
    await trial.delivered()
    await chain.finalize()
    const records = await trial.final(ferry)
    await trial.expectPaidOnce()
    await trial.expectBooked(ferry)
    expect(records.reduce((total, { spent }) => total + BigInt(spent.wei), 0n)).toBe(await trial.spent())
    const metrics = await ferry.metrics()
    expect(metrics.sum('ferry_reorgs_total', { side: 'destination' })).toBeGreaterThan(0)
    expect(metrics.sum('hyperlane_messages_processed_count')).toBe(records.length)
  })

  for (const name of [...Object.keys(misreports), LATE]) {
    check(`both limits hold with ${name}, and only an estimate is booked too high`, async (trial) => {
      trial.endpoint.add(
        name === LATE ? late(trial, misreports['a forgotten transaction']) : misreports[name],
      )
      const ferry = await trial.start(limitsOf(trial).setup)
      // A chain that needs patience ages by itself, and cannot be hurried.
      const age = name === LATE || patience ? async () => {} : ageing(trial)
      await expectLimitsToHold(trial, ferry, age)
      await trial.context.expect
        .poll(
          async () => {
            await age()
            const [{ costs, today, isEstimate }, spent] = [await trial.books(ferry), await trial.spent()]
            const isRight = today === costs && (isEstimate ? costs >= spent : costs === spent)
            return isRight || { costs, today, isEstimate, spent }
          },
          { interval: 200, timeout: trial.pollTimeoutMs },
        )
        .toBe(true)
      expect(await trial.spent()).toBeLessThanOrEqual(limitsOf(trial).perDay)
    })
  }
})
