import { faults } from '@ferry/devnet'
import { beforeAll, expect, test } from 'vitest'
import { reaches } from '../support/records.ts'
import { GET_LOGS, polls, reorgs, useTrials } from '../support/trials.ts'

const trials = useTrials()
let devnet
let alpha
let beta
let proving
let trusting

beforeAll(async () => {
  ;({ devnet } = trials)
  ;({ alpha, beta } = devnet)
  proving = await beta.deployRecipient(await devnet.multisigIsm(beta, 'merkleRoot'))
  // With an ISM that accepts anything, only Ferry keeps a reorged message from being delivered.
  trusting = await beta.deploySwitchableRecipient(await beta.deploy('NoopIsm'))
})

const send = (body, recipient = proving) => alpha.dispatch({ to: beta, recipient, body })
const pauseValidators = () => devnet.validators.map((validator) => validator.pause())
const resumeValidators = () => devnet.validators.map((validator) => validator.resume())
const wasReset = (ferry) => ferry.lines.some((line) => line.includes('Indexing everything again'))

test('a reorg within reorgPeriod is never seen', async () => {
  await trusting.write('accept')
  const proxy = await trials.proxy(alpha)
  const ferry = await trials.start({ alpha: { via: [proxy], blocks: { reorgPeriod: 3 } } })
  const lost = await send('shallow', trusting)
  await alpha.mine(2)
  await polls(ferry, proxy, 4)
  await alpha.reorg(3)
  const kept = await send('in its place')
  await alpha.mine(3)
  await trials.expectDeliveredOnce(beta, kept)
  expect(await beta.delivered(lost)).toBe(false)
  expect(await reorgs(ferry, alpha, 'origin')).toBe(0)
})

test.each([
  ['keeps the height', (_, depth) => alpha.reorg(depth)],
  ['lowers the head', (snapshot) => alpha.revert(snapshot)],
])('a deeper reorg that %s replaces the indexed leaves', async (name, reorg) => {
  const ferry = await trials.start({ alpha: { blocks: { reorgPeriod: 1 } } })
  await trusting.write('revertWith', ['not yet'])
  pauseValidators()
  const before = await send('before the fork')
  const [snapshot, forkedAt] = [await alpha.snapshot(), await alpha.blockNumber()]
  const lost = [await send('lost 1'), await send('lost 2'), await send(`lost, ${name}`, trusting)]
  await alpha.mine(6)
  for (const message of lost) await reaches(ferry, message, 'waiting')

  await reorg(snapshot, (await alpha.blockNumber()) - forkedAt)
  const after = [await send('new 1'), await send('new 2')]
  await alpha.mine()
  expect(after[0].leafIndex).toBe(lost[0].leafIndex)
  for (const message of lost) await reaches(ferry, message, 'skipped', 'origin-reorg')
  await trusting.write('accept')
  await ferry.post('/message_retry', [{ messageid: lost[2].id }])
  await devnet.waitForCheckpoints()
  resumeValidators()

  await trials.expectDeliveredOnce(beta, [before, ...after])
  expect(await reorgs(ferry, alpha, 'origin')).toBe(1)
  expect(wasReset(ferry)).toBe(false)
})

test('a message that the new fork includes again is delivered, and its payment counts once', async () => {
  await alpha.quoteGas(beta, 1n)
  const enforcement = [{ type: 'minimum', payment: `${await alpha.quoteGas(beta, 200_000n)}` }]
  const ferry = await trials.start({}, { gasPaymentEnforcement: enforcement })
  const snapshot = await alpha.snapshot()
  const first = await send('twice')
  await alpha.payForGas(first, 100_000n)
  await reaches(ferry, first, 'waiting', 'gas-underpaid')
  await alpha.revert(snapshot)
  await alpha.mine(3)
  await reaches(ferry, first, 'skipped', 'origin-reorg')

  expect((await send('twice')).id).toBe(first.id)
  await reaches(ferry, first, 'waiting', 'gas-unpaid')
  await alpha.payForGas(first, 100_000n)
  await reaches(ferry, first, 'waiting', 'gas-underpaid')
  await alpha.payForGas(first, 100_000n)
  await trials.expectDeliveredOnce(beta, first)
})

test('a reorg between reading the head and its logs hides nothing that it undid', async () => {
  const proxy = await trials.proxy(alpha)
  const ferry = await trials.start({ alpha: { via: [proxy] } })
  pauseValidators()
  const snapshot = await alpha.snapshot()
  const lost = await send('lost in the race')
  await reaches(ferry, lost, 'waiting')
  let kept
  const reorgFirst = async (call, next) => {
    await alpha.revert(snapshot)
    await alpha.mine()
    kept = await send('won the race')
    return next(call)
  }
  const isNextBlock = ({ params }) => Number(params[0].fromBlock) === lost.blockNumber + 1
  proxy.add(reorgFirst, { method: GET_LOGS, when: isNextBlock, times: 1 })
  await alpha.mine()
  await reaches(ferry, lost, 'skipped', 'origin-reorg')
  await devnet.waitForCheckpoints()
  resumeValidators()
  await trials.expectDeliveredOnce(beta, kept)
})

test('a head that drops, and undoes no message, costs no rebuild', async () => {
  const proxy = await trials.proxy(alpha)
  const ferry = await trials.start({ alpha: { via: [proxy], blocks: { reorgPeriod: 2 } } })
  const first = await send('stays')
  const snapshot = await alpha.snapshot()
  await alpha.mine(2)
  await beta.waitForDelivery(first)
  await alpha.revert(snapshot)
  await polls(ferry, proxy, 28)
  const second = await send('follows')
  await alpha.mine(2)
  await trials.expectDeliveredOnce(beta, [first, second])
  expect(wasReset(ferry)).toBe(false)
  expect(await reorgs(ferry, alpha, 'origin')).toBe(0)
})

test('a transaction that no node took is not sent again for a message that a reorg removed', async () => {
  await trusting.write('accept')
  const proxy = await trials.proxy(beta)
  const ferry = await trials.start({ beta: { via: [proxy] } })
  const swallowing = proxy.add(faults.swallowSend())
  const lost = await send('signed, then lost', trusting)
  await reaches(ferry, lost, 'submitted')
  await alpha.reorg(1)
  await ferry.waitForLog({ msg: 'Transaction no-op' })
  swallowing.remove()
  await trials.expectDeliveredOnce(beta, await send('canonical'))
  await reaches(ferry, lost, 'skipped', 'origin-reorg')
})

test.each([
  ['final', 0],
  ['delivered', 20],
])(
  'a message that is %s is not sent again when both chains revert to before it',
  async (state, reorgPeriod) => {
    await trusting.write('accept')
    const ferry = await trials.start({ beta: { blocks: { reorgPeriod } } })
    // The pause lets one transaction carry a message from each side of the snapshot.
    await ferry.post('/v1/chains/beta/pause')
    const kept = await send(`kept when ${state}`, trusting)
    const snapshots = [await alpha.snapshot(), await beta.snapshot()]
    const lost = await send(`reverted when ${state}`, trusting)
    for (const message of [kept, lost]) await reaches(ferry, message, 'waiting', 'chain-paused')
    await ferry.post('/v1/chains/beta/resume')
    for (const message of [kept, lost]) await reaches(ferry, message, state)
    // Past `reorgPeriod`, it is the indexer that notices, so it must have read the delivery.
    const height = await beta.blockNumber()
    if (state === 'final')
      await ferry.waitFor('its block to be indexed', async () => {
        const { chains } = (await ferry.get('/v1/status')).body
        return chains.find(({ name }) => name === 'beta').cursor.tip >= height
      })
    await alpha.revert(snapshots[0])
    await beta.revert(snapshots[1])
    await beta.mine()
    await reaches(ferry, lost, 'waiting', 'origin-reorg')

    await trials.expectDeliveredOnce(beta, [kept, await send('the next test of the app', trusting)])
    await reaches(ferry, lost, 'skipped', 'origin-reorg')
  },
)
