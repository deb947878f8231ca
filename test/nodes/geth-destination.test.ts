import { account, startGeth } from '@ferry/devnet'
import { parseEther, parseGwei } from 'viem'
import { signAuthorization, signTransaction } from 'viem/accounts'
import { expect, test } from 'vitest'
import { reaches } from '../support/records.ts'
import { networkFor } from './network.ts'

const gwei = (amount) => String(parseGwei(amount))
/** Without it, geth keeps and retries any transaction that came by RPC, whatever its pool says. */
const NO_LOCALS = '--txpool.nolocals'

/** From anvil to a geth that is restarted with `args` once its contracts are deployed. */
async function toGeth(context, args = [], mining = 1) {
  const network = await networkFor(context, {}, { startNode: startGeth })
  await network.beta.node.restart({ args, mining })
  const send = (count) => network.alpha.dispatchMany({ to: network.beta, count })
  return { ...network, send }
}

test.concurrent('a batch over the fee cap is made smaller, with no paid no-op', async (context) => {
  const network = await toGeth(context, ['--rpc.txfeecap', '1'])
  const messages = await network.send(64)
  const transactionOverrides = { minPriorityFeePerGas: gwei('1000') }
  await network.startWithBacklog(messages, { beta: { transactionOverrides } })

  const transactions = await network.expectDeliveredOnce(messages)
  network.expectRefusal(/exceeds the configured cap/)
  for (const { gasLimit, effectiveGasPrice } of transactions)
    expect(gasLimit * effectiveGasPrice).toBeLessThanOrEqual(parseEther('1'))
  // The cap allows 1M gas. That is five messages, or two in the first transaction, which writes to fresh storage.
  // A learnt size is at least three quarters of the most that fits, so the other 62 go four or more at a time.
  expect(transactions.length).toBeLessThanOrEqual(1 + Math.ceil(62 / 4))
})

test.concurrent('a full pool is waited for', async (context) => {
  const slots = ['accountslots', 'globalslots', 'accountqueue', 'globalqueue']
  const network = await toGeth(context, [NO_LOCALS, ...slots.flatMap((name) => [`--txpool.${name}`, '1'])])
  const messages = await network.send(8)
  await network.startWithBacklog(messages, { beta: { maxBatchSize: 1 } })

  const transactions = await network.expectDeliveredOnce(messages)
  const blocks = new Set(transactions.map(({ blockNumber }) => blockNumber))
  expect(blocks.size, 'the pool held them back').toBeGreaterThan(1)
})

/** Gives the account code with EIP-7702, after which geth pools only one of its transactions at a time. */
async function delegate(chain, { key }) {
  const { chainId, recipient } = chain
  const sponsor = account('sponsor')
  await chain.setBalance(sponsor)
  const authorization = await signAuthorization({
    privateKey: key,
    chainId,
    nonce: 0,
    address: recipient.address,
  })
  const fees = { gas: 100_000n, maxFeePerGas: parseGwei('10'), maxPriorityFeePerGas: 1n }
  const transaction = { chainId, nonce: 0, to: sponsor.address, authorizationList: [authorization], ...fees }
  const raw = await signTransaction({ privateKey: sponsor.key, transaction })
  await chain.receipt(await chain.rpc('eth_sendRawTransaction', [raw]))
}

test.concurrent('a key that may pool one transaction sends them in turn, with no paid no-op', async (context) => {
  const network = await toGeth(context, [NO_LOCALS], 2)
  await delegate(network.beta, network.devnet.relayer)
  const messages = await network.send(8)
  await network.startWithBacklog(messages, { beta: { maxBatchSize: 1 } })

  await network.expectDeliveredOnce(messages)
  network.expectRefusal(/delegated accounts/)
})

test.concurrent('a message over the 128 KB that geth takes waits, and holds up no other', async (context) => {
  const network = await toGeth(context)
  const { alpha, beta } = network
  const recipient = await beta.deploySwitchableRecipient()
  const large = await alpha.dispatch({ to: beta, recipient, body: 'x'.repeat(140_000) })
  // Each of these fits, and together they do not.
  const messages = await alpha.dispatchMany({ to: beta, recipient, count: 4, body: 'x'.repeat(50_000) })
  const ferry = await network.start()

  await reaches(ferry, large, 'waiting', 'transaction-too-large')
  await network.expectDeliveredOnce([...messages, ...(await network.send(2))])
})

test.concurrent('a tip below the minimum of the pool is raised until the pool takes it', async (context) => {
  const prices = ['--txpool.pricelimit', gwei('1.5'), '--miner.gasprice', gwei('1')]
  const network = await toGeth(context, [NO_LOCALS, ...prices])
  await network.start()

  await network.expectDeliveredOnce(await network.send(3))
  network.expectRefusal(/gas price below minimum|underpriced/)
})

test.concurrent('a transaction that the pool takes and the miner leaves is repriced at its nonce', async (context) => {
  const network = await toGeth(context, ['--miner.gasprice', gwei('1.2'), '--gpo.maxprice', gwei('1')])
  await network.start({ beta: { transactionOverrides: { maxPriorityFeePerGas: gwei('1') } } })

  const transactions = await network.expectDeliveredOnce(await network.send(1))
  expect(transactions).toMatchObject([{ nonce: 0 }])
  expect(transactions[0].effectiveGasPrice).toBeGreaterThanOrEqual(parseGwei('1.2'))
})

test.concurrent('batches keep within the gas that the node will simulate', async (context) => {
  const network = await toGeth(context, ['--rpc.gascap', '1000000'])
  const messages = await network.send(60)
  await network.startWithBacklog(messages)

  const transactions = await network.expectDeliveredOnce(messages)
  for (const { gasUsed } of transactions) expect(gasUsed).toBeLessThanOrEqual(1_000_000n)
  expect(transactions.length).toBeLessThanOrEqual(messages.length / 2)
})

test.concurrent.for([
  ['keeps', []],
  ['loses', [NO_LOCALS]],
])('a node that restarts and %s its pool costs no second payment', async ([, args], context) => {
  const network = await toGeth(context, args, 'manual')
  await network.start({ beta: { maxBatchSize: 1 } })
  const messages = await network.send(3)
  await network.pooled(3)

  await network.beta.node.restart({ mining: 1 })

  await network.expectDeliveredOnce([...messages, ...(await network.send(2))])
})

test.concurrent('after kill -9 with transactions in the pool, the next process pays for none twice', async (context) => {
  // The miner leaves what pays less than this in the pool.
  const network = await toGeth(context, ['--miner.gasprice', gwei('1000')])
  const { beta } = network
  const settings = { beta: { maxBatchSize: 4, transactionOverrides: { maxPriorityFeePerGas: gwei('1') } } }
  const ferry = await network.start(settings)
  const messages = await network.send(12)
  await network.pooled(3)

  await ferry.kill()
  messages.push(...(await network.send(4)))
  await network.start(settings)
  await network.pooled(4)
  expect(await beta.deliveredIds()).toEqual([])
  await beta.rpc('miner_setGasPrice', [1n])

  await network.expectDeliveredOnce(messages)
})
