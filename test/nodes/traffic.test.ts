import { startGeth, startHardhat } from '@ferry/devnet'
import { expect, test } from 'vitest'
import { reaches } from '../support/records.ts'
import { networkFor } from './network.ts'

const BURST = 200

test.concurrent('a burst goes each way between geth and Hardhat, in batches', async (context) => {
  const network = await networkFor(
    context,
    { startNode: startGeth, mining: 1 },
    { startNode: startHardhat, mining: 1 },
  )
  const { alpha, beta, devnet } = network
  await network.start()

  const relay = async (from, to) => {
    const recipient = await to.deployRecipient(await devnet.multisigIsm(to, 'merkleRoot'))
    const messages = [
      ...(await from.dispatchMany({ to, count: BURST / 2 })),
      ...(await from.dispatchMany({ to, count: BURST / 2, recipient })),
    ]
    expect((await network.expectDeliveredOnce(messages, to)).length).toBeLessThan(BURST / 4)
  }
  await Promise.all([relay(alpha, beta), relay(beta, alpha)])
})

test.concurrent.for([
  ['geth', startGeth],
  ['Hardhat', startHardhat],
])("%s's reverts and its cap on a transaction's gas cost nothing", async ([, startNode], context) => {
  const network = await networkFor(context, {}, { startNode, gasLimit: 60_000_000 })
  const { alpha, beta } = network
  const reverting = await beta.deploySwitchableRecipient()
  await reverting.write('revertWith', ['closed today'])
  // Each recipient stores its body, for 2M gas. Together they fit in a block, and in no transaction (2^24 gas).
  const messages = []
  for (let count = 0; count < 10; count++) {
    const recipient = await beta.deploy('TestRecipient')
    messages.push(await alpha.dispatch({ to: beta, recipient, body: 'x'.repeat(3_000) }))
  }
  const ferry = await network.startWithBacklog(messages)
  const transactions = await network.expectDeliveredOnce(messages)
  expect(transactions.reduce((total, { gasUsed }) => total + gasUsed, 0n)).toBeGreaterThan(2n ** 24n)

  const refused = await alpha.dispatch({ to: beta, recipient: reverting })
  expect(JSON.stringify(await reaches(ferry, refused, 'waiting', 'delivery-reverts'))).toContain(
    'closed today',
  )
  await reverting.write('accept')
  await network.expectDeliveredOnce([...messages, refused])
})

test.concurrent('Hardhat, which mines on arrival and queues no nonce, takes many transactions', async (context) => {
  const network = await networkFor(context, {}, { startNode: startHardhat })
  const messages = await network.alpha.dispatchMany({ to: network.beta, count: 12 })
  await network.startWithBacklog(messages, { beta: { maxBatchSize: 1 } })

  expect(await network.expectDeliveredOnce(messages)).toHaveLength(messages.length)
})
