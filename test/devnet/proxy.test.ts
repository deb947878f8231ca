import { account, type Chain, Evm, type FaultProxy, faults, startChain, startProxy } from '@ferry/devnet'
import { keccak256, parseGwei, toHex } from 'viem'
import { privateKeyToAccount } from 'viem/accounts'
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest'

let chain: Chain
let proxy: FaultProxy
beforeAll(async () => {
  chain = await startChain()
  proxy = await startProxy(chain.url)
})
afterEach(() => proxy.clear())
afterAll(() => Promise.all([proxy?.stop(), chain?.stop()]))

const post = (body) =>
  fetch(proxy.url, { method: 'POST', body: JSON.stringify(body), headers: { 'x-key': 'k' } })
const envelope = (method, params = [], id = 1) => ({ jsonrpc: '2.0', id, method, params })
const call = async (method, params) => (await post(envelope(method, params))).json()

async function signedTransfer(label) {
  const { key, address } = account(label)
  await chain.setBalance(address)
  const fields = { chainId: chain.chainId, to: address, nonce: 0, gas: 21_000n, maxFeePerGas: parseGwei('9') }
  return privateKeyToAccount(key).signTransaction({ ...fields, maxPriorityFeePerGas: 1n })
}

test('counts each call of a batch, and fails only those that match', async () => {
  const rule = proxy.add(faults.rpcError('busy'), { method: 'eth_chainId', after: 1, times: 1 })
  const batch = [1, 2, 3].map((id) => envelope('eth_chainId', [], id))
  const answers = await (await post([...batch, envelope('eth_blockNumber', [], 4)])).json()
  expect(answers.map(({ id, error }) => error?.message ?? id)).toEqual([1, 'busy', 3, 4])
  expect([proxy.count('eth_chainId'), proxy.count(), proxy.httpRequests, rule.hits]).toEqual([3, 4, 1, 1])
  expect(proxy.lastRequest.headers['x-key']).toBe('k')
})

test('fails over HTTP, goes down and comes back', async () => {
  const rule = proxy.add(faults.httpError(429))
  expect((await post(envelope('eth_chainId'))).status).toBe(429)
  rule.remove()
  await proxy.stop()
  await expect(call('eth_chainId')).rejects.toThrow()
  await proxy.start()
  expect((await call('eth_chainId')).result).toBe(toHex(chain.chainId))
})

test('log faults compose', async () => {
  const { blockNumber } = await chain.dispatch({ to: 7 })
  const logs = (from) => call('eth_getLogs', [{ fromBlock: toHex(from), toBlock: toHex(blockNumber) }])
  proxy.add(faults.prunedHistory(2))
  proxy.add(faults.logRangeLimit(1, 'one block at most'))
  proxy.add(faults.dropLogs((log) => log.address === chain.mailbox.address.toLowerCase()))
  expect((await logs(1)).error.message).toMatch('pruned')
  expect((await logs(blockNumber - 1)).error.message).toBe('one block at most')
  expect((await logs(blockNumber)).result.map((log) => log.address)).toEqual([
    chain.merkleTreeHook.address.toLowerCase(),
  ])
})

test('a stale endpoint knows nothing after its height', async () => {
  const height = await chain.blockNumber()
  proxy.add(faults.staleHead(height))
  const message = await chain.dispatch({ to: 7 })
  const nonce = await call('eth_call', [
    { to: chain.mailbox.address, data: chain.mailbox.encode('nonce') },
    'latest',
  ])
  expect(Number(nonce.result)).toBe(message.nonce)
  expect((await call('eth_getBlockByNumber', ['latest', false])).result.number).toBe(toHex(height))
  expect((await call('eth_getLogs', [{ fromBlock: toHex(height + 1) }])).result).toEqual([])
  expect((await call('eth_getTransactionReceipt', [message.transactionHash])).result).toBeNull()
})

test('a transaction counts as mined only once the head has reached its receipt', async () => {
  const { blockNumber, transactionHash } = await chain.dispatch({ to: 7 })
  const behind = proxy.add(() => ({ result: toHex(blockNumber - 1) }), {
    method: 'eth_blockNumber',
    times: 3,
  })

  await new Evm({ ...chain.node, url: proxy.url }, chain.chainId).receipt(transactionHash)

  expect(behind.hits).toBe(3)
})

test('a send is swallowed, or lands without a reply', async () => {
  const raw = await signedTransfer('sender')
  proxy.add(faults.swallowSend(), { times: 1 })
  expect((await call('eth_sendRawTransaction', [raw])).result).toBe(keccak256(raw))
  expect(await chain.rpc('eth_getTransactionByHash', [keccak256(raw)])).toBeNull()
  proxy.add(faults.loseSendReply())
  await expect(call('eth_sendRawTransaction', [raw])).rejects.toThrow()
  expect((await chain.receipt(keccak256(raw))).status).toBe('success')
})

test('a legacy chain shows no base fee and refuses EIP-1559 transactions', async () => {
  proxy.add(faults.legacyFees())
  expect((await call('eth_getBlockByNumber', ['latest', false])).result).not.toHaveProperty('baseFeePerGas')
  expect((await call('eth_sendRawTransaction', [await signedTransfer('modern')])).error.message).toMatch(
    'type',
  )
})
