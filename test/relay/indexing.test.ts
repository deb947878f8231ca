import { createHash } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { faults } from '@ferry/devnet'
import { beforeAll, expect, onTestFinished, test } from 'vitest'
import { reaches } from '../support/records.ts'
import { GET_LOGS, polls, useTrials } from '../support/trials.ts'

// With one slot in an epoch, anvil's finalized block is two behind its head.
const trials = useTrials({
  chains: [{ args: ['--slots-in-an-epoch', '1'] }, { args: ['--slots-in-an-epoch', '1'] }],
})
let alpha
let beta
let recipient

beforeAll(async () => {
  ;({ alpha, beta } = trials.devnet)
  recipient = await beta.deployRecipient(await trials.devnet.multisigIsm(beta, 'merkleRoot'))
})

const send = () => alpha.dispatch({ to: beta, recipient })

test.each([2, 'finalized'])('reorgPeriod %s bounds both indexing and finality', async (reorgPeriod) => {
  const [origin, destination] = [await trials.proxy(alpha), await trials.proxy(beta)]
  const blocks = { reorgPeriod }
  const ferry = await trials.start({ alpha: { via: [origin], blocks }, beta: { via: [destination], blocks } })
  const message = await send()
  await alpha.mine()
  await polls(ferry, origin, 5)
  expect(await beta.delivered(message)).toBe(false)
  expect(ferry.lines.filter((line) => line.includes(message.id))).toEqual([])
  await alpha.mine()
  await reaches(ferry, message, 'delivered')
  await beta.mine()
  await polls(ferry, destination, 12)
  await reaches(ferry, message, 'delivered')
  await beta.mine()
  await reaches(ferry, message, 'final')
})

test.each([
  ['positive', 'with'],
  ['positive', 'without'],
  ['negative', 'with'],
  ['negative', 'without'],
])('a %s index.from, %s archive state, proves leaves against older ones', async (sign, archive) => {
  const older = []
  // An odd count makes the first wanted leaf the right sibling of an unwanted one.
  while (older.length < 6 || older.at(-1).leafIndex % 2 === 1) {
    older.push(await send())
    await alpha.mine(4)
  }
  const wanted = [await send(), await send(), await send()]
  await alpha.mine(2)
  await trials.devnet.waitForCheckpoints()
  const tip = (await alpha.blockNumber()) + 1
  const from = wanted[0].blockNumber
  const proxy = await trials.proxy(alpha)
  if (archive === 'without') proxy.add(faults.prunedHistory(tip - 1, { keepLogs: true }))
  let lowestRead = tip
  proxy.onCall = ({ method, params }) => {
    if (method === GET_LOGS) lowestRead = Math.min(lowestRead, Number(params[0].fromBlock))
  }
  const index = { from: sign === 'positive' ? from : from - tip, chunk: 3 }
  const ferry = await trials.start({ alpha: { via: [proxy], index } })
  await trials.expectDeliveredOnce(beta, wanted)
  expect(lowestRead < from).toBe(archive === 'without')
  expect((await reaches(ferry, wanted[0], 'final')).retries).toBeLessThan(4)
})

test('a live WebSocket wakes the poller', async () => {
  const proxy = await trials.proxy(alpha)
  const rpcUrls = [{ http: proxy.url, webSocket: alpha.url.replace('http', 'ws') }]
  const ferry = await trials.start({ alpha: { rpcUrls, index: { interval: 3_600 } } })
  await ferry.waitFor('the first poll', () => proxy.count('eth_getBlockByNumber') >= 2)
  // A block that comes before the subscription is never pushed. Start-up makes one log query at most for each
  // of the tip and the backfill, so further ones show that pushes arrive.
  const isSubscribed = async () => {
    await alpha.mine()
    return proxy.count(GET_LOGS) > 3
  }
  await ferry.waitFor('the subscription', isSubscribed, { intervalMs: 250 })
  const messages = []
  // Each comes right after the last push, as on a chain with very short blocks.
  for (let sent = 0; sent < 3; sent++) messages.push(await send())
  await trials.expectDeliveredOnce(beta, messages)
})

test('a silent WebSocket costs nothing', async () => {
  const sockets = []
  const server = createServer().on('upgrade', ({ headers }, socket) => {
    const key = `${headers['sec-websocket-key']}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`
    const accept = createHash('sha1').update(key).digest('base64')
    const lines = ['HTTP/1.1 101 Switching Protocols', 'Upgrade: websocket', 'Connection: Upgrade']
    socket.write([...lines, `Sec-WebSocket-Accept: ${accept}`, '', ''].join('\r\n'))
    socket.on('error', () => undefined).once('data', () => sockets.push(socket))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy()
    server.close()
  })
  const rpcUrls = [{ http: alpha.url, webSocket: `ws://127.0.0.1:${server.address().port}` }]
  const ferry = await trials.start({ alpha: { rpcUrls } })
  await ferry.waitFor('a subscription', () => sockets.length > 0)
  await trials.expectDeliveredOnce(beta, await send())
  expect(await ferry.stop()).toBe(0)
})

test('an idle chain costs one call a poll, and at most three for a new block', async () => {
  const proxy = await trials.proxy(alpha)
  const ferry = await trials.start({ alpha: { via: [proxy], blocks: { estimateBlockTime: 60 } } })
  await ferry.waitFor("the submitter's first look at its key", () => proxy.count('eth_getBalance') > 0)
  await polls(ferry, proxy, 10)
  proxy.resetCounts()
  await polls(ferry, proxy, 10)
  expect(Object.keys(proxy.counts)).toEqual(['eth_getBlockByNumber'])

  for (let blocks = 1; blocks <= 3; blocks++) {
    await alpha.mine()
    await polls(ferry, proxy, 4)
    expect(proxy.count() - proxy.count('eth_getBlockByNumber')).toBeLessThanOrEqual(2 * blocks)
  }
})

test('a burst costs well under one call a message', async () => {
  const [origin, destination] = [await trials.proxy(alpha), await trials.proxy(beta)]
  const slow = { interval: 1 }
  await trials.start({
    alpha: { via: [origin], index: slow },
    beta: { via: [destination], index: slow },
  })
  // The burst is hidden until it is whole and signed. Freezing Ferry for that long could cost it its leases.
  const hiding = origin.add(faults.staleHead(await alpha.blockNumber()))
  const messages = await alpha.dispatchMany({ to: beta, count: 400 })
  await trials.devnet.waitForCheckpoints()
  for (const validator of trials.devnet.validators) validator.presign()
  for (const proxy of [origin, destination]) proxy.resetCounts()
  const shownAt = Date.now()
  hiding.remove()
  await beta.waitForDelivery(messages)
  // Each chain is polled once a second with or without messages. Counting that would time the machine.
  const idlePolls = 2 * Math.floor((Date.now() - shownAt) / 1_000)
  const calls = origin.count() + destination.count() - idlePolls
  expect(calls / messages.length, JSON.stringify([origin.counts, destination.counts])).toBeLessThan(0.7)
})
