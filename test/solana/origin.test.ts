import { faults, startDevnet, startProxy, waitFor } from '@ferry/devnet'
import { toHex } from 'viem'
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest'
import { isPacked } from '../support/records.ts'

// Each test's Ferry starts with an empty Redis, on chains that keep the messages of the tests before it.

let devnet
let solana
let alpha
let proxy
let merkleRecipient
const ferries = []

beforeAll(async () => {
  devnet = await startDevnet({ solana: [{}] })
  ;({ solana, alpha } = devnet)
  proxy = await devnet.proxy(solana)
  merkleRecipient = await alpha.deployRecipient(await devnet.multisigIsm(alpha, 'merkleRoot'))
})
afterAll(() => devnet.stop())
afterEach(async () => {
  await Promise.all(ferries.splice(0).map((ferry) => ferry.killGroup()))
  Object.assign(solana.node, { lag: 0, historyFrom: 0, keepsHistory: true, servesProgramAccounts: true })
  solana.releaseFinality()
  proxy.clear()
})

async function start(chain = {}, config = {}) {
  const chains = { solana: { ...chain, index: { interval: 0.2, ...chain.index } } }
  const ferry = await devnet.startFerry({
    config: { chains, ...config },
    env: { HYP_RELAYCHAINS: 'alpha,solana' },
  })
  ferries.push(ferry)
  return ferry
}

const recordOf = async (ferry, { id }) => (await ferry.get(`/v1/messages/${id}`)).body
const reportOf = async (ferry) =>
  (await ferry.get('/v1/status')).body.chains.find(({ name }) => name === 'solana')
const waitForReason = (ferry, message, reason) =>
  waitFor(
    reason,
    async () => (await ferry.get(`/v1/messages/${message.id}?live=false`)).body.reason === reason,
  )

async function caughtUp(ferry) {
  solana.finalize()
  const slot = solana.slot('finalized')
  await waitFor('the index to catch up', async () => {
    const { cursor, backfill, gaps } = await reportOf(ferry)
    return cursor?.tip >= slot && backfill.length + gaps.length === 0
  })
}

describe('with a sound node', () => {
  test('old and new messages pass both multisig kinds, and getProgramAccounts is never called', async () => {
    const old = await solana.dispatchMany({ to: alpha, count: 60 })
    const oldByRoot = await solana.dispatch({ to: alpha, recipient: merkleRecipient })
    solana.finalize()
    const ferry = await start()
    await devnet.waitForDelivery([...old, oldByRoot])

    const lookupTable = solana.addLookupTable([solana.mailbox.outbox])
    const fresh = [
      await solana.dispatch({ to: alpha, lookupTable }),
      await solana.dispatch({ to: alpha, recipient: merkleRecipient }),
    ]
    await devnet.waitForDelivery(fresh)
    await caughtUp(ferry)
    expect(proxy.count('getProgramAccounts')).toBe(0)
    expect(await recordOf(ferry, fresh[0])).toMatchObject({
      originTransaction: fresh[0].signature,
      originBlock: fresh[0].blockNumber,
      sender: solana.owner.base58,
    })
  })

  test('only payments to the configured paymaster count, and only finalized messages are read', async () => {
    const gasPaymentEnforcement = [{ type: 'minimum', payment: 1_000 }]
    const ferry = await start({ index: { from: solana.slot() } }, { gasPaymentEnforcement })
    const paid = await solana.dispatch({ to: alpha, gas: 1_000n })
    const short = await solana.dispatch({ to: alpha, gas: 400n })
    await solana.payForGas(short, 5_000n, await solana.interchainGasPaymaster.openAnother())
    await devnet.waitForDelivery(paid)
    await caughtUp(ferry)
    await waitForReason(ferry, short, 'gas-underpaid')
    expect(await recordOf(ferry, short)).toMatchObject({
      detail: '400 lamports were paid, and the policy asks for 1000.',
      payment: { count: 1, gas: '400', wei: '400' },
    })

    solana.holdFinality()
    const undone = await solana.dispatch({ to: alpha, gas: 1_000n, body: 'On a fork' })
    await solana.payForGas(short, 600n)
    solana.advance(3)
    const polls = proxy.count('getMultipleAccounts')
    await waitFor('three polls', () => proxy.count('getMultipleAccounts') >= polls + 3)
    solana.abandonFork()
    solana.releaseFinality()
    await caughtUp(ferry)
    expect((await ferry.get(`/v1/messages/${undone.id}`)).status).toBe(404)
    expect((await recordOf(ferry, short)).payment.count).toBe(1)

    await solana.payForGas(short, 600n)
    await devnet.waitForDelivery(short)
  })

  test('a long body that is not stored is read again, to be shown and delivered', async () => {
    const redis = await devnet.startRedis()
    const chain = { index: { from: solana.slot() } }
    const config = { redisUrl: redis.url, gasPaymentEnforcement: [{ type: 'minimum', payment: 1_000 }] }
    const first = await start(chain, config)
    const body = 'Too long to be stored at rest. '.repeat(15)
    const message = await solana.dispatch({ to: alpha, body })
    await first.waitFor('it to be at rest', () => isPacked(redis, message))
    // A new process has no body in its cache.
    await first.stop()
    const ferry = await start(chain, config)
    const stored = (await ferry.get(`/v1/messages/${message.id}?live=false`)).body
    expect([stored.reason, stored.body, stored.incomplete]).toEqual(['gas-unpaid', toHex(body), undefined])
    await solana.payForGas(message, 1_000n)
    await devnet.waitForDelivery(message)
  })

  test('index.from leaves out older messages, and their leaves still prove newer ones', async () => {
    // An odd count makes the first wanted leaf depend on the one before it.
    let before = await solana.dispatch({ to: alpha, body: 'Too old' })
    if (before.nonce % 2 === 1) before = await solana.dispatch({ to: alpha, body: 'Too old' })
    solana.advance(2)
    const wanted = await solana.dispatchMany({ to: alpha, recipient: merkleRecipient, count: 4 })
    solana.finalize()
    const ferry = await start({ index: { from: wanted[0].blockNumber } })
    await devnet.waitForDelivery(wanted)
    await caughtUp(ferry)
    const { messages } = (await ferry.get('/v1/messages?origin=solana')).body
    expect(messages.map(({ id }) => id).sort()).toEqual(wanted.map(({ id }) => id).sort())
    expect(await alpha.delivered(before)).toBe(false)
  })

  test('a validator’s new announcement ends the wait for it', async () => {
    const [validator] = devnet.validators
    const recipient = await alpha.deployRecipient(await alpha.deployMultisigIsm('messageId', [validator], 1))
    const ferry = await start({ index: { from: solana.slot() } })
    await devnet.waitForDelivery(await solana.dispatch({ to: alpha, recipient }))
    validator.pause()
    const message = await solana.dispatch({ to: alpha, recipient })
    await waitForReason(ferry, message, 'awaiting-signatures')
    await validator.move(solana, 's3')
    validator.resume()
    await devnet.waitForDelivery(message)
  })

  test('a rescan reads a transaction again, and counts its payment once', async () => {
    const from = solana.slot()
    const gasPaymentEnforcement = [{ type: 'minimum', payment: 1_000 }]
    const ferry = await start({ index: { from } }, { gasPaymentEnforcement })
    const message = await solana.dispatch({ to: alpha, gas: 600n })
    await waitForReason(ferry, message, 'gas-underpaid')
    await caughtUp(ferry)
    const reads = proxy.count('getTransaction')
    expect((await ferry.post('/v1/chains/solana/rescan', { from })).status).toBe(200)
    await waitFor('its transaction to be read', () => proxy.count('getTransaction') > reads)
    await caughtUp(ferry)
    expect((await recordOf(ferry, message)).payment).toMatchObject({ count: 1, wei: '600' })
  })

  test('a quiet chain costs one call in each slow poll', async () => {
    const ferry = await start({ index: { from: solana.slot(), interval: null } })
    await caughtUp(ferry)
    // The last step of a start asks for the time of its first slot.
    await waitFor('income to be dated', async () =>
      (await ferry.get('/v1/costs')).body.paymasters.some(
        (row) => row.chain === 'solana' && row.knownFrom > 0,
      ),
    )
    const [callsBefore, pollsBefore, since] = [proxy.count(), proxy.count('getMultipleAccounts'), Date.now()]
    await waitFor('three polls', () => proxy.count('getMultipleAccounts') >= pollsBefore + 3)
    const [polls, elapsedMs] = [proxy.count('getMultipleAccounts') - pollsBefore, Date.now() - since]
    expect(proxy.count() - callsBefore).toBe(polls)
    // Three polls span two periods of 2.2 seconds. Load can only lengthen them, or let the wait miss a fourth.
    expect(elapsedMs).toBeGreaterThan((polls - 1) * 2_200 - 1_400)
  })
})

describe('with a node that falls short', () => {
  test('getProgramAccounts finds what the history lacks, and an account stands in for its transaction', async () => {
    const from = solana.slot()
    const forgotten = await solana.dispatch({ to: alpha, gas: 7n, recipient: merkleRecipient })
    solana.finalize()
    solana.node.historyFrom = solana.slot()
    const ferry = await start({ index: { from } })
    await devnet.waitForDelivery(forgotten)
    await caughtUp(ferry)
    const { originTransaction, payment } = await recordOf(ferry, forgotten)
    expect(solana.data({ base58: originTransaction }).toString('hex')).toContain(forgotten.bytes.slice(2))
    expect(payment).toMatchObject({ count: 1, gas: '7' })

    proxy.add(faults.rpcError('Method not found', -32601), { method: 'getSignaturesForAddress' })
    await devnet.waitForDelivery(await solana.dispatchMany({ to: alpha, count: 7 }))
  })

  test('a limit on the accounts in one request is learnt, and a poll reads only what indexing needs', async () => {
    const ferry = await start({ index: { from: solana.slot() } })
    await caughtUp(ferry)
    const when = ({ params: [addresses] }) => addresses.length > 5
    const refusal = {
      jsonrpc: '2.0',
      id: 1,
      error: { code: -32615, message: 'getMultipleAccounts is limited to a 5 range' },
    }
    const limit = proxy.add(faults.httpError(413, JSON.stringify(refusal)), {
      method: 'getMultipleAccounts',
      when,
    })
    await devnet.waitForDelivery(await solana.dispatchMany({ to: alpha, count: 8 }))
    await devnet.waitForDelivery(await solana.dispatch({ to: alpha }))
    await caughtUp(ferry)
    expect(limit.hits).toBeGreaterThan(0)
    expect(limit.hits).toBeLessThan(20)

    // The validators are known by now. Whatever becomes of reads of their announcements, polls go on.
    const isAnnouncement = (base58) =>
      solana.ledger.accounts.at(base58, solana.slot())?.owner === solana.validatorAnnounce.base58
    const broken = proxy.add(faults.httpError(500), {
      method: 'getMultipleAccounts',
      when: ({ params: [addresses] }) => addresses.some(isAnnouncement),
    })
    await waitFor('a read of announcements to fail', () => broken.hits > 0)
    await caughtUp(ferry)
  })

  test('a node that keeps no history serves both directions', async () => {
    solana.node.keepsHistory = false
    const ferry = await start({ index: { from: solana.slot() } })
    await caughtUp(ferry)
    await devnet.waitForDelivery([await solana.dispatch({ to: alpha }), await alpha.dispatch({ to: solana })])
  })

  test.for([
    [-32019, 'Failed to query long-term storage; please try again'],
    [-32020, 'Transaction not found'],
  ])('a passing error %i does not make it give up on history', async ([code, text]) => {
    const from = solana.slot()
    const old = await solana.dispatchMany({ to: alpha, count: 2 })
    solana.finalize()
    proxy.add(faults.rpcError(text, code), { method: 'getSignaturesForAddress', times: 2 })
    const ferry = await start({ index: { from } })
    await devnet.waitForDelivery(old)
    await caughtUp(ferry)
    expect(ferry.logs.filter(({ msg }) => `${msg}`.includes('cannot be read'))).toEqual([])
  })

  test('a message that no method gives is a reported gap, holds up no other, and is found in the end', async () => {
    const ferry = await start({ index: { from: solana.slot() } })
    await caughtUp(ferry)
    solana.node.servesProgramAccounts = false
    solana.holdFinality()
    const [first, hidden, last] = await solana.dispatchMany({ to: alpha, count: 3 })
    const hide = (listed) => listed.filter(({ signature }) => signature !== hidden.signature)
    proxy.add(faults.rewrite(hide), { method: 'getSignaturesForAddress' })
    solana.releaseFinality()
    await devnet.waitForDelivery([first, last])
    await ferry.waitForLog(({ msg }) =>
      `${msg}`.includes(`does not give nonce ${hidden.nonce} to ${hidden.nonce}`),
    )
    expect((await reportOf(ferry)).gaps).toContainEqual({
      sequence: 'nonce',
      from: hidden.nonce,
      to: hidden.nonce,
    })

    proxy.clear()
    await devnet.waitForDelivery(hidden)
    await caughtUp(ferry)
  })

  test('a quorum outvotes a node that forges a message, though the others are at different slots', async ({
    onTestFinished,
  }) => {
    const [second, third] = [await solana.startNode(), await solana.startNode()]
    third.lag = 2
    const honest = await Promise.all([second, third].map(({ url }) => startProxy(url)))
    onTestFinished(() => Promise.all(honest.map((one) => one.stop())))
    for (const one of honest) one.latencyMs = 30
    let forgeries = 0
    const forged = (account) => {
      const data = account && Buffer.from(account.data[0], 'base64')
      if (!data?.includes('Genuine')) return account
      forgeries++
      data.write('Forgery', data.indexOf('Genuine'))
      return { ...account, data: [data.toString('base64'), 'base64'] }
    }
    proxy.add(
      faults.rewrite((reply) => ({ ...reply, value: reply.value.map(forged) })),
      { method: 'getMultipleAccounts' },
    )
    const rpcUrls = [proxy, ...honest].map(({ url }) => ({ http: url }))
    const ferry = await start({ rpcUrls, rpcConsensusType: 'quorum', index: { from: solana.slot() } })
    const message = await solana.dispatch({ to: alpha, body: 'Genuine' })
    await devnet.waitForDelivery([message, await alpha.dispatch({ to: solana })])
    expect(forgeries).toBeGreaterThan(0)
    const { messages } = (await ferry.get('/v1/messages?origin=solana')).body
    expect(messages.map(({ id }) => id)).toEqual([message.id])
  })

  test('under a configured rate limit, old and new messages arrive, and history waits its turn', async () => {
    const from = solana.slot()
    const messages = await solana.dispatchMany({ to: alpha, count: 12 })
    solana.finalize()
    const ferry = await start({ rpcRateLimit: '20/s', index: { from } })
    messages.push(await solana.dispatch({ to: alpha }))
    await devnet.waitForDelivery(messages)
    const metrics = await ferry.metrics()
    expect(metrics.sum('ferry_rpc_rate_limit', { chain: 'solana' })).toBe(20)
    expect(metrics.sum('ferry_rpc_waits_total', { chain: 'solana', priority: 'history' })).toBeGreaterThan(0)
  })

  test('a node that lags and does not say so is asked again, and leaves no gap', async () => {
    const ferry = await start({ index: { from: solana.slot() } })
    await caughtUp(ferry)
    solana.node.servesProgramAccounts = false
    proxy.add(
      faults.rewrite(() => []),
      { method: 'getSignaturesForAddress', times: 3 },
    )
    proxy.add(
      faults.rewrite(() => null),
      { method: 'getTransaction', times: 3 },
    )
    const searches = proxy.count('getProgramAccounts')
    await devnet.waitForDelivery(await solana.dispatch({ to: alpha }))
    expect(proxy.count('getProgramAccounts')).toBe(searches)
  })

  test('nothing is skipped while the node keeps falling behind what it has said', async () => {
    const ferry = await start({ index: { from: solana.slot() } })
    await caughtUp(ferry)
    solana.node.servesProgramAccounts = false
    // As behind a load balancer: two answers in five come from a node that is far behind, and may not admit it.
    const behind = await solana.startNode()
    behind.lag = 1_000
    let lists = 0
    let turn = 0
    proxy.add(
      async (call, next) => {
        if (call.method === 'getSignaturesForAddress') lists++
        const kind = turn++ % 5
        if (kind > 1) return next(call)
        const [subject, options] = call.params
        const params = kind === 0 ? call.params : [subject, { ...options, minContextSlot: undefined }]
        const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method: call.method, params })
        const headers = { 'content-type': 'application/json' }
        return (await fetch(behind.url, { method: 'POST', headers, body })).json()
      },
      { method: ['getMultipleAccounts', 'getSignaturesForAddress', 'getTransaction'] },
    )
    const messages = []
    for (let round = 0; round < 4; round++) {
      messages.push(...(await solana.dispatchMany({ to: alpha, count: 3, gas: 5n })))
      const seen = lists
      await waitFor('another list', () => lists > seen)
    }
    await devnet.waitForDelivery(messages)
    await caughtUp(ferry)
    for (const message of messages) expect((await recordOf(ferry, message)).payment.count).toBe(1)
  })
})
