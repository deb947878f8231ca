import { account, artifact, type Chain, MULTICALL3, startChain } from '@ferry/devnet'
import { keccak256 } from 'viem'
import { afterAll, beforeAll, expect, test } from 'vitest'

let chain: Chain
beforeAll(async () => {
  chain = await startChain()
})
afterAll(() => chain?.stop())

const process = (message, options) => chain.mailbox.write('process', ['0x', message.bytes], options)

test('has a domain id of its own, and Multicall3', async () => {
  expect(await chain.mailbox.read('localDomain')).toBe(chain.domainId)
  expect(chain.domainId).not.toBe(chain.chainId)
  expect(await chain.rpc('eth_getCode', [MULTICALL3, 'latest'])).not.toBe('0x')
  expect(() => artifact('Letterbox')).toThrow('no contract named Letterbox')
})

test('a message without a leaf takes a nonce only', async () => {
  const first = await chain.dispatch({ to: 7 })
  const leafless = await chain.dispatch({ to: 7, leaf: false })
  const last = await chain.dispatch({ to: 7 })
  expect(leafless.leafIndex).toBeUndefined()
  expect([last.nonce, last.leafIndex]).toEqual([first.nonce + 2, first.leafIndex + 1])
  expect(await chain.mailbox.read('latestDispatchedId')).toBe(keccak256(last.bytes))
})

test('gas is paid at dispatch, in bulk and afterwards', async () => {
  const message = await chain.dispatch({ to: 7, gas: 1_000n })
  const many = await chain.dispatchMany({ to: 7, count: 5, perTransaction: 2, gas: 10n })
  await chain.payForGas(message, 100n)
  expect(many.map(({ leafIndex }) => leafIndex - message.leafIndex)).toEqual([1, 2, 3, 4, 5])
  expect(await chain.balance(chain.interchainGasPaymaster)).toBe(1_150n * 10n ** 9n)
})

test('the switchable recipient fails as told, and the audit sees each attempt', async () => {
  const sender = account('audited')
  const options = { from: sender.address, gas: 1_000_000n }
  await chain.setBalance(sender)
  const recipient = await chain.deploySwitchableRecipient()
  const message = await chain.dispatch({ to: chain, recipient })

  await recipient.write('revertWith', ['closed today'])
  await expect(process(message, options)).rejects.toThrow('closed today')
  await recipient.write('panic')
  await expect(process(message, options)).rejects.toThrow('assert')
  await recipient.write('burnAllGas')
  await expect(process(message, options)).rejects.toThrow('reverted')
  await recipient.write('burnGas', [500_000n])
  await process(message, options)
  await chain.submit({ ...options, to: sender.address, nonce: 9n })

  const audit = await chain.audit(sender)
  expect(audit).toMatchObject({ nonces: [0, 1, 2, 3], delivered: [message.id], unmined: [9] })
  expect(audit.reverted).toHaveLength(3)
  expect(audit.transactions[2].gasUsed).toBeGreaterThan(900_000n)
  expect(audit.transactions[3].gasUsed).toBeGreaterThan(500_000n)
  expect(await recipient.read('handled')).toBe(1n)
})

test('a reorg and a revert each undo a delivery', async () => {
  const ism = await chain.deployRoutingIsm([
    [chain, await chain.deployAggregationIsm([await chain.deploy('NoopIsm')], 1)],
  ])
  const message = await chain.dispatch({ to: chain, recipient: await chain.deployRecipient(ism) })
  const deliver = () => chain.mailbox.write('process', ['0x0000000800000008', message.bytes])

  await deliver()
  await chain.waitForDelivery(message)
  await chain.reorg(1)
  expect(await chain.delivered(message)).toBe(false)
  expect(await chain.deliveredIds()).not.toContain(message.id)

  const snapshot = await chain.snapshot()
  await deliver()
  await chain.revert(snapshot)
  await expect(chain.waitForDelivery(message, { timeoutMs: 0 })).rejects.toThrow('1 of 1 missing')
})

test.each([1, 'manual', 'auto'])('transactions go through when mining is %s', async (mining) => {
  await chain.setMining('manual')
  const hash = await chain.submit({ to: chain.owner.address })
  expect(await chain.rpc('eth_getTransactionReceipt', [hash])).toBeNull()
  await chain.setMining(mining)
  const messages = await Promise.all([chain.dispatch({ to: 7 }), chain.dispatch({ to: 7 })])
  expect(new Set(messages.map(({ nonce }) => nonce)).size).toBe(2)
})
