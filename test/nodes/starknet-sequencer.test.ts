import { invokeHash, padded, STRK, StarknetChain, signInvoke } from '@ferry/devnet/starknet'
import { toHex } from 'viem'
import { expect, onTestFinished, test } from 'vitest'

test('the model of the pool holds, replaces and evicts transactions by the sequencer’s rules', async () => {
  const chain = await StarknetChain.start()
  onTestFinished(() => chain.stop())
  const { sequencer, relayer, chainId } = chain
  const signed = (nonce, tip, l2Price) =>
    signInvoke(relayer, [[STRK, 'balanceOf', [relayer]]], { nonce: toHex(nonce), chainId, tip, l2Price })
  const ask = async (method, params) => {
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params })
    const headers = { 'content-type': 'application/json' }
    const { result, error } = await (await fetch(chain.url, { method: 'POST', headers, body })).json()
    return error?.code ?? result
  }
  const offer = async (invoke) => {
    const answer = await ask('starknet_addInvokeTransaction', { invoke_transaction: invoke })
    return answer.transaction_hash ? padded(answer.transaction_hash) : answer
  }
  const status = (hash) => ask('starknet_getTransactionStatus', { transaction_hash: hash })
  const price = 10n ** 10n

  await sequencer.requireTip(110n)
  const first = await offer(signed(0, 100n, price))
  const ahead = await offer(signed(1, 110n, price))
  expect(await status(first)).toEqual({ finality_status: 'RECEIVED' })
  const refused = [
    [signed(0, 100n, price), 59],
    [signed(0, 109n, price * 2n), 64],
    [signed(0, 200n, (price * 109n) / 100n), 64],
    [signed(201, 110n, price), 52],
    [signed(2, 110n, 1n), 53],
    [signed(2, 110n, 10n ** 13n), 54],
  ]
  for (const [invoke, code] of refused) expect(await offer(invoke)).toBe(code)

  const better = signed(0, 110n, (price * 110n) / 100n)
  await offer(better)
  expect((await chain.paidBy()).map(({ hash }) => hash)).toEqual([invokeHash(better, chainId), ahead])
  expect(await status(first)).toBe(29)

  await sequencer.pause()
  const evicted = await offer(signed(2, 110n, price))
  await sequencer.evict()
  await sequencer.resume()
  expect([await status(evicted), await chain.nonce(relayer)]).toEqual([29, '0x2'])
})
