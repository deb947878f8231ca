import { startGeth } from '@ferry/devnet'
import { keccak256 } from 'viem'
import { expect, test } from 'vitest'
import { openTerminal } from '../cli/terminal.ts'
import { answers } from '../support/deployments.ts'
import { networkFor } from './network.ts'

/** A geth that is no archive node serves the state of this many recent blocks. */
const RECENT_STATES = 128

test.concurrent('history is read in ranges that the node allows', async (context) => {
  const network = await networkFor(context, { startNode: startGeth }, {})
  const { alpha, beta, devnet } = network
  const messages = []
  for (let round = 0; round < 4; round++) {
    messages.push(await alpha.dispatch({ to: beta }))
    await alpha.mine(10)
  }
  await devnet.waitForCheckpoints()
  await alpha.node.restart({ args: ['--rpc.rangelimit', '5'] })
  await network.start()
  messages.push(await alpha.dispatch({ to: beta }))

  await network.expectDeliveredOnce(messages)
  network.expectRefusal(/block range/)
})

test.concurrent('pruned history harms neither the blocks that are kept nor /healthz', async (context) => {
  // `geth prune-history` needs 90,000 blocks. A new node takes any cut-off on trust, and serves no log below it.
  const firstKept = 60
  const args = ['--history.chain', `${firstKept}:${keccak256('0x')}`, '--history.logs.disable']
  const network = await networkFor(context, { startNode: startGeth, args }, {})
  const { alpha, beta } = network
  // The validators read this node too, and cannot build a tree from it.
  const recipient = await beta.deployRecipient(await beta.deploy('NoopIsm'))
  const send = () => alpha.dispatch({ to: beta, recipient })
  expect((await send()).blockNumber).toBeLessThan(firstKept)
  await alpha.mine(firstKept - 1 - (await alpha.blockNumber()))
  const kept = [await send(), await send()]
  expect(kept[0].blockNumber).toBe(firstKept)
  await alpha.mine(20)
  const ferry = await network.start()

  await network.expectDeliveredOnce([...kept, await send()])
  network.expectRefusal(/pruned history/)
  await answers(ferry, '/healthz', 200)
})

test.concurrent('merkle proofs need no archive state, though leaves lie before index.from', async (context) => {
  const network = await networkFor(context, { startNode: startGeth, args: ['--history.state', '1'] }, {})
  const { alpha, beta, devnet } = network
  const recipient = await beta.deployRecipient(await devnet.multisigIsm(beta, 'merkleRoot'))
  await alpha.dispatchMany({ to: beta, recipient, count: 5 })
  const from = (await alpha.blockNumber()) + 1
  const messages = await alpha.dispatchMany({ to: beta, recipient, count: 6 })
  await alpha.mine(RECENT_STATES + 10)
  const count = { to: alpha.merkleTreeHook.address, data: alpha.merkleTreeHook.encode('count') }
  await expect(alpha.rpc('eth_call', [count, BigInt(from)])).rejects.toThrow(/state|trie/)
  await network.start({ alpha: { index: { from } } })

  await network.expectDeliveredOnce([...messages, await alpha.dispatch({ to: beta, recipient })])
})

test.concurrent("ferry doctor finds the node's log range, history and state", async (context) => {
  const args = ['--history.chain', `40:${keccak256('0x')}`, '--history.logs.disable', '--rpc.rangelimit', '9']
  const { alpha, devnet, proxies } = await networkFor(context, { startNode: startGeth, args }, {})
  await alpha.mine(RECENT_STATES + 10)
  const { json } = await openTerminal(devnet)

  const { findings } = await json(['doctor'], { key: devnet.relayer })

  const said = (wanted) =>
    findings.find(({ subject, check }) => subject === 'alpha' && check === wanted).detail
  // geth limits the difference between a query's first and last block.
  expect(said('log-range')).toContain('at most 10 blocks')
  expect(said('history')).toContain('from block 40 on')
  expect(said('state')).toMatch(/the state of the last 12[89] blocks/)
  expect(said('overrides')).toContain('takes state overrides')
  expect(proxies.alpha.count('eth_sendRawTransaction')).toBe(0)
})
