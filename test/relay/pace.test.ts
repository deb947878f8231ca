import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { faults } from '@ferry/devnet'
import { beforeAll, expect, onTestFinished, test } from 'vitest'
import { reaches } from '../support/records.ts'
import { GET_LOGS, reorgs, useTrials } from '../support/trials.ts'

// With no `index.interval`, and an origin that makes blocks by the clock, as real chains do.
const trials = useTrials()
const index = { interval: undefined }
const isPeek = ({ method, params }) => method === GET_LOGS && params[0].toBlock === 'latest'
let alpha
let beta

beforeAll(() => {
  ;({ alpha, beta } = trials.devnet)
})

async function start(settings = () => ({})) {
  const proxy = await trials.proxy(alpha)
  const calls = []
  proxy.onCall = (call) => calls.push(call)
  const ferry = await trials.start({ alpha: { via: [proxy], index, ...settings(proxy) }, beta: { index } })
  await alpha.setMining(1)
  return { ferry, proxy, calls }
}

const peeking = (ferry, calls, count = 1) =>
  ferry.waitFor('peeks in a row', () => calls.length >= count && calls.slice(-count).every(isPeek))

test('one call says whether there is news, and a log is stored only once it is final', async () => {
  const { ferry, calls } = await start(() => ({ blocks: { reorgPeriod: 2 } }))
  await peeking(ferry, calls, 3)
  await alpha.setMining('auto')
  const message = await alpha.dispatch({ to: beta })
  await alpha.mine()
  calls.length = 0
  await ferry.waitFor(
    'polls for its finality',
    () => calls.filter(({ params }) => params[0] === 'latest').length >= 3,
  )
  expect((await ferry.get(`/v1/messages/${message.id}?live=false`)).status).toBe(404)
  await alpha.mine()
  await trials.expectDeliveredOnce(beta, message)
  await reaches(ferry, message, 'final')
})

test('a log that every query leaves out is found by the counts', async () => {
  const { ferry, proxy, calls } = await start()
  await peeking(ferry, calls)
  const hiding = proxy.add(faults.dropLogs())
  const message = await alpha.dispatch({ to: beta })
  await ferry.waitForLog(({ msg }) => msg.includes('left out logs'))
  hiding.remove()
  await trials.expectDeliveredOnce(beta, message)
})

test('a reorg below the tip is found while only peeks run', async () => {
  const { ferry, calls } = await start()
  for (const validator of trials.devnet.validators) validator.pause()
  const snapshot = await alpha.rpc('evm_snapshot')
  const lost = await alpha.dispatch({ to: beta })
  await reaches(ferry, lost, 'waiting')
  await peeking(ferry, calls)
  await alpha.rpc('evm_revert', [snapshot])
  await alpha.mine(30)
  await reaches(ferry, lost, 'skipped')
  expect(await reorgs(ferry, alpha, 'origin')).toBe(1)
})

test('a node that refuses peeks is polled', async () => {
  const { ferry, proxy } = await start()
  const refusing = proxy.add(faults.rpcError('E_NOPE', 17), { when: isPeek })
  await ferry.waitFor('a peek', () => refusing.hits > 0)
  await trials.expectDeliveredOnce(beta, await alpha.dispatch({ to: beta }))
})

/** Passes a WebSocket through, and shows or swallows what the node sends. */
async function socketRelay() {
  const relay = { received: '', connections: 0, mute: undefined }
  const sockets = []
  const server = createServer((client) => {
    const node = connect(Number(new URL(alpha.url).port), '127.0.0.1')
    let muted = false
    relay.connections++
    relay.mute = () => {
      muted = true
    }
    for (const socket of [client, node]) sockets.push(socket.on('error', () => undefined))
    client.pipe(node)
    node.on('data', (data) => {
      relay.received += data
      if (!muted) client.write(data)
    })
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy()
    server.close()
  })
  return Object.assign(relay, { url: `ws://127.0.0.1:${server.address().port}` })
}

test('a subscription pushes logs, and one that dies in silence loses nothing and is made again', async () => {
  const relay = await socketRelay()
  const { ferry } = await start(({ url }) => ({ rpcUrls: [{ http: url, webSocket: relay.url }] }))
  await ferry.waitFor('the subscription', () => relay.received.includes('"result"'))
  const pushed = await alpha.dispatch({ to: beta })
  await beta.waitForDelivery(pushed)
  expect(relay.received).toContain(pushed.transactionHash)
  expect(relay.received).not.toContain('parentHash')

  relay.mute()
  const unpushed = await alpha.dispatch({ to: beta })
  await trials.expectDeliveredOnce(beta, [pushed, unpushed])
  await ferry.waitFor('a new socket', () => relay.connections > 1)
})
