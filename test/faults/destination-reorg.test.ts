import { faults } from '@ferry/devnet'
import { beforeAll, expect, test } from 'vitest'
import { reaches } from '../support/records.ts'
import { pooled, reorgs, useTrials } from '../support/trials.ts'

const trials = useTrials()
let alpha
let beta

beforeAll(() => {
  ;({ alpha, beta } = trials.devnet)
})

const processed = async (ferry) =>
  (await ferry.metrics()).sum('hyperlane_messages_processed_count', { remote: 'beta' })

async function fork() {
  const [snapshot, height] = [await beta.snapshot(), await beta.blockNumber()]
  return {
    'keeps the height': async () => beta.reorg((await beta.blockNumber()) - height),
    'lowers the head': () => beta.revert(snapshot),
  }
}
const KINDS = ['keeps the height', 'lowers the head']

test.each(KINDS)('a delivery undone by a reorg that %s is sent again, and counted once', async (kind) => {
  const ferry = await trials.start({ beta: { blocks: { reorgPeriod: 20 } } })
  const reorg = await fork()
  const messages = [await alpha.dispatch({ to: beta })]
  await reaches(ferry, messages[0], 'delivered')
  messages.push(...(await alpha.dispatchMany({ to: beta, count: 5 })))
  for (const message of messages) await reaches(ferry, message, 'delivered')

  await reorg[kind]()
  const audit = await trials.expectDeliveredOnce(beta, messages)
  await beta.mine(20)
  let spent = 0
  for (const message of messages) spent += (await reaches(ferry, message, 'final')).spent.gas
  expect(BigInt(spent)).toBe(audit.gasUsed)
  expect(await processed(ferry)).toBe(messages.length)
  expect(await reorgs(ferry, beta, 'destination')).toBeGreaterThan(0)
})

test.each(KINDS)('a final delivery undone by a reorg that %s is sent again', async (kind) => {
  const ferry = await trials.start()
  const reorg = await fork()
  const message = await alpha.dispatch({ to: beta })
  await reaches(ferry, message, 'final')
  // Past `reorgPeriod`, it is the indexer that notices, so it must have read the delivery.
  const height = await beta.blockNumber()
  await ferry.waitFor('its block to be indexed', async () => {
    const { chains } = (await ferry.get('/v1/status')).body
    return chains.find(({ name }) => name === 'beta').cursor.tip >= height
  })
  await reorg[kind]()
  await beta.waitForDelivery(message)
  const next = await alpha.dispatch({ to: beta })
  await trials.expectDeliveredOnce(beta, [message, next])
  for (const sent of [message, next]) await reaches(ferry, sent, 'final')
  expect(await processed(ferry)).toBe(2)
})

test('a transaction that a reorg returns to the pool is not sent twice', async () => {
  const ferry = await trials.start({ beta: { blocks: { reorgPeriod: 20 } } })
  const message = await alpha.dispatch({ to: beta })
  const { delivery } = await reaches(ferry, message, 'delivered')
  const raw = await beta.rpc('eth_getRawTransactionByHash', [delivery.transaction])
  await beta.setMining('manual')
  ferry.freeze()
  await beta.reorg(1)
  await beta.rpc('eth_sendRawTransaction', [raw])
  ferry.thaw()
  await reaches(ferry, message, 'submitted')
  await beta.mine(21)
  await reaches(ferry, message, 'final')
  expect((await trials.expectDeliveredOnce(beta, message)).count).toBe(1)
})

test("a rival's delivery that is undone before finality is made by Ferry", async () => {
  const recipient = await beta.deployRecipient(await beta.deploy('NoopIsm'))
  const ferry = await trials.start({ beta: { blocks: { reorgPeriod: 20 } } })
  ferry.freeze()
  const message = await alpha.dispatch({ to: beta, recipient })
  await beta.mailbox.write('process', ['0x', message.bytes])
  ferry.thaw()
  const { delivery, since } = await reaches(ferry, message, 'delivered')
  expect(delivery.by).toBe('other')
  // The first pass to end after the delivery may have begun before it. The second cannot have.
  const passEnds = new Set()
  await ferry.waitFor('the finalizer to have looked', async () => {
    const { loops } = (await ferry.get('/healthz')).body
    const { lastProgressAt } = loops.find(({ name, chain }) => name === 'finalizer' && chain === 'beta')
    if (lastProgressAt > since) passEnds.add(lastProgressAt)
    return passEnds.size >= 2
  })
  await beta.reorg(1)
  await trials.expectDeliveredOnce(beta, message)
  expect(await reorgs(ferry, beta, 'destination')).toBe(1)
})

test('an endpoint that is behind is not taken for a reorg', async () => {
  const [first, second] = [await trials.proxy(beta), await trials.proxy(beta)]
  const ferry = await trials.start({ beta: { via: [first, second] } })
  second.add(faults.staleHead(await beta.blockNumber()))
  const messages = [await alpha.dispatch({ to: beta })]
  await reaches(ferry, messages[0], 'final')
  await beta.setMining('manual')
  messages.push(await alpha.dispatch({ to: beta }))
  await pooled(ferry, beta, trials.devnet.relayer)

  await first.stop()
  const askedAt = []
  second.onCall = ({ method }) => method === 'eth_getBlockByNumber' && askedAt.push(Date.now())
  // Ferry believes a lower head after three seconds.
  await ferry.waitFor('polls that outlast that', () => askedAt.at(-2) - askedAt[0] > 4_000)
  await first.start()
  await beta.mine()
  await reaches(ferry, messages[1], 'final')
  await trials.expectDeliveredOnce(beta, messages)
  expect(await reorgs(ferry, beta, 'origin')).toBe(0)
  expect(await reorgs(ferry, beta, 'destination')).toBe(0)
})
