import { faults, runFerry, startDevnet } from '@ferry/devnet'
import {
  carriedIds,
  JITO_TIP_ACCOUNTS,
  keypair,
  NOOP_PROGRAM,
  parseTransaction,
  pubkey,
  startHelius,
  startJito,
} from '@ferry/devnet/solana'
import { formatUnits } from 'viem'
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest'
import { reaches } from '../support/records.ts'

const BLOCKHASH_BLOCKS = 152
const DELIVERY_BYTES = 57
const SIGNATURE_FEE = 5_000n
let devnet
let alpha
let solana
let proxy
let ferry

beforeAll(async () => {
  devnet = await startDevnet({ solana: [{}] })
  ;({ alpha, solana } = devnet)
  proxy = await devnet.proxy(solana)
})
afterAll(() => devnet.stop())
afterEach(() => {
  Object.assign(solana.node, { dropNext: 0, lag: 0, isLegacyOnly: false })
  solana.releaseFinality()
  solana.resume()
  proxy.clear()
})

async function start(chain = {}, config = {}) {
  await ferry?.killGroup()
  const from = (await alpha.blockNumber()) + 1
  await alpha.mine()
  const chains = {
    alpha: { index: { from } },
    solana: { index: { interval: 0.2, from: solana.slot('finalized') }, ...chain },
  }
  ferry = await devnet.startFerry({
    config: { chains, ...config },
    env: { HYP_RELAYCHAINS: 'alpha,solana' },
  })
}

const rent = (bytes) => solana.ledger.vm.rentExemption(bytes)
const send = (recipient = undefined) => alpha.dispatch({ to: solana, recipient })
const landedFor = ({ id }, payer = undefined) =>
  solana.audit(payer).transactions.filter(({ carried }) => carried.includes(id))
const broadcastsOf = ({ id }) =>
  solana.node.received
    .filter((sent) => carriedIds(sent, solana.mailbox).includes(id))
    .map(({ signature }) => signature)
const versionsOf = (message) => new Set(broadcastsOf(message)).size
const broadcast = (message, times) =>
  ferry.waitFor(`${times} broadcasts`, () => broadcastsOf(message).length >= times)
const lanes = async () =>
  (await ferry.get('/v1/status')).body.chains.find(({ name }) => name === 'solana').lanes

/** Lets Ferry ask after its transactions this many more times: a clock that slows down with the machine. */
function polls(count) {
  const target = proxy.count('getSignatureStatuses') + count
  return ferry.waitFor(`${count} polls`, () => proxy.count('getSignatureStatuses') >= target)
}

/** No block is made until it has landed, so its blockhash cannot expire on a slow machine. */
async function deliveredButNotFinal() {
  solana.pause()
  const message = await send()
  await solana.waitForDelivery(message)
  solana.holdFinality()
  solana.resume()
  await reaches(ferry, message, 'delivered')
  return message
}

async function expectDeliveredOnce(message) {
  const record = await reaches(ferry, message, 'final')
  const landed = landedFor(message)
  expect(landed.map(({ err }) => err)).toEqual([null])
  expect(record).toMatchObject({
    delivery: { by: 'ferry' },
    spent: { wei: `${landed[0].spent}` },
    retries: 0,
  })
}

describe('following a transaction', () => {
  beforeAll(() => start())

  test('it is signed again only once a final block is past its blockhash', async () => {
    solana.holdFinality()
    solana.node.dropNext = Number.POSITIVE_INFINITY
    const message = await send()
    await broadcast(message, 1)
    solana.advance(BLOCKHASH_BLOCKS)
    await broadcast(message, broadcastsOf(message).length + 2)
    expect(versionsOf(message)).toBe(1)

    solana.node.dropNext = 0
    solana.releaseFinality()
    await expectDeliveredOnce(message)
    expect(versionsOf(message)).toBe(2)
  })

  test('one that landed unseen is not taken for expired, however old it is', async () => {
    const blind = proxy.add(faults.rpcError('Node is unhealthy', -32005), { method: 'getSignatureStatuses' })
    const message = await send()
    await solana.waitForDelivery(message)
    await ferry.waitFor('a failed poll', () => blind.hits > 0)
    solana.advance(3 * BLOCKHASH_BLOCKS)
    proxy.clear()
    await expectDeliveredOnce(message)
    expect(versionsOf(message)).toBe(1)
  })

  test('after an abandoned fork the same bytes land again, and are paid for once', async () => {
    const message = await deliveredButNotFinal()
    expect(solana.abandonFork()).toHaveLength(1)
    solana.releaseFinality()
    await expectDeliveredOnce(message)
    expect(versionsOf(message)).toBe(1)
    expect((await ferry.metrics()).sum('ferry_reorgs_total', { chain: 'solana', side: 'destination' })).toBe(
      1,
    )
  })

  test('a node that falls behind does not undo a delivery', async () => {
    const message = await deliveredButNotFinal()
    const broadcasts = broadcastsOf(message).length
    solana.node.stalledAt = landedFor(message)[0].slot - 1
    await polls(3)
    expect((await ferry.get(`/v1/messages/${message.id}?live=false`)).body.state).toBe('delivered')
    solana.node.stalledAt = undefined
    solana.releaseFinality()
    await expectDeliveredOnce(message)
    expect(broadcastsOf(message)).toHaveLength(broadcasts)
  })

  test('one that fails in a block costs its fee, and is followed by no other until that is final', async () => {
    solana.pause()
    const release = solana.node.delayTransactions()
    const recipient = solana.deployRecipient()
    const message = await send(recipient)
    await broadcast(message, 1)
    recipient.behave({ error: 9 })
    release()
    recipient.behave({})
    solana.holdFinality()
    solana.resume()
    await ferry.waitFor(
      'its fee to be charged',
      async () => (await reaches(ferry, message, 'submitted')).spent.wei === '5000',
    )
    await polls(3)
    expect(versionsOf(message)).toBe(1)

    solana.releaseFinality()
    const { spent, timeline } = await reaches(ferry, message, 'final')
    expect(timeline.map(({ reason }) => reason)).toContain('transaction-failed')
    expect(spent.wei).toBe(`${2n * 5_000n + rent(DELIVERY_BYTES)}`)
  })

  test('many are in flight at once, for few calls each, at a node that gives five statuses at a time', async () => {
    const count = 20
    solana.pause()
    const when = ({ params: [signatures] }) => signatures.length > 5
    const limit = proxy.add(faults.rpcError('Too many inputs provided', -32602), {
      method: 'getSignatureStatuses',
      when,
    })
    const before = new Map(
      ['simulateTransaction', 'getLatestBlockhash'].map((method) => [method, proxy.count(method)]),
    )
    // A message that is prepared before it is signed is prepared twice, so all are held until then.
    await ferry.post('/v1/chains/solana/pause')
    const messages = await alpha.dispatchMany({ to: solana, count })
    for (const message of messages) await reaches(ferry, message, 'waiting', 'chain-paused')
    await devnet.waitForCheckpoints()
    await ferry.post('/v1/chains/solana/resume')
    await ferry.waitFor('all to be in flight', async () => (await lanes())[0]?.inFlight === count)
    // One asks the recipient for its accounts, and one simulates the delivery. What else is asked is remembered.
    expect(proxy.count('simulateTransaction') - before.get('simulateTransaction')).toBeLessThan(
      2 * count + 10,
    )
    expect(proxy.count('getLatestBlockhash') - before.get('getLatestBlockhash')).toBeLessThanOrEqual(count)
    solana.resume()
    for (const message of messages) await expectDeliveredOnce(message)
    expect(limit.hits).toBeGreaterThan(0)
    expect(limit.hits).toBeLessThan(count)
  })
})

describe('paying', () => {
  test('an unfunded key holds a message until it has the fee, the rent and its own minimum', async () => {
    const key = keypair()
    const needs = 5_000n + rent(DELIVERY_BYTES) + rent(0)
    await start({ signer: { key: key.key } })
    const message = await send()
    const { detail, remedy } = await reaches(ferry, message, 'waiting', 'signer-unfunded')
    expect([detail, remedy]).toEqual([
      expect.stringContaining(`${formatUnits(needs, 9)} SOL`),
      `Fund ${key.base58} on solana.`,
    ])
    await ferry.waitFor('the lane to say so', async () =>
      (await lanes())[0]?.problem?.includes(`${needs} lamports`),
    )
    solana.setBalance(key, needs)
    await reaches(ferry, message, 'final')
    expect(solana.balance(key)).toBe(rent(0))
  })

  test('Helius sets the price up to the cap, its last price outlasts it, and each key and table is used', async () => {
    const helius = await startHelius(solana)
    const second = keypair()
    solana.setBalance(second)
    const special = solana.deployRecipient()
    const [general, override] = [0, 1].map(() => solana.addLookupTable([solana.mailbox.inbox]))
    const further = solana.addLookupTable([NOOP_PROGRAM])
    await start({
      signers: [{ key: second.key }],
      priorityFeeOracle: { type: 'helius', url: helius.url, feeLevel: 'high' },
      maxPriorityFee: 500_000,
      mailboxProcessAlts: [general.base58, further.base58],
      processAltOverrides: [
        { matchingList: [{ recipientAddress: special.base58 }], addressLookupTable: override.base58 },
      ],
    })
    const deliver = async (recipient) => {
      const message = await send(recipient)
      await solana.waitForDelivery(message)
      return [...landedFor(message), ...landedFor(message, second)][0]
    }
    const first = await deliver(solana.recipient)
    helius.fees.High = 5e10
    const capped = await deliver(special)
    helius.fees.High = 'nonsense'
    const blind = await deliver(solana.deployRecipient())

    expect([first, capped, blind].map(({ unitPrice }) => unitPrice)).toEqual([110_000n, 500_000n, 500_000n])
    expect([first, capped].map(({ lookupTables }) => lookupTables.sort())).toEqual([
      [general.base58, further.base58].sort(),
      [override.base58],
    ])
    expect(new Set([first, capped, blind].map(({ signers }) => signers[0])).size).toBe(2)
    await ferry.waitForLog(({ msg }) => msg.startsWith('Priority fee oracle'))
    expect(ferry.tail(1_000)).not.toContain(helius.apiKey)
  })

  test('by default the price follows recent blocks, and a node that takes only legacy transactions gets those', async () => {
    solana.node.isLegacyOnly = true
    const busy = faults.rewrite((blocks) => blocks.map((block) => ({ ...block, prioritizationFee: 3_000 })))
    proxy.add(busy, { method: 'getRecentPrioritizationFees' })
    const isVersioned = ({ params: [raw] }) =>
      parseTransaction(Buffer.from(raw, 'base64')).message.version === 0
    const versioned = proxy.add((call, next) => next(call), {
      method: ['simulateTransaction', 'sendTransaction'],
      when: isVersioned,
    })
    await start({ mailboxProcessAlt: solana.addLookupTable([solana.mailbox.inbox, NOOP_PROGRAM]).base58 })
    const prices = []
    // An answer that comes late on a busy machine leaves one delivery with no price.
    while (prices.length < 2 || (prices.at(-1) === 0n && prices.length < 5)) {
      const message = await send(solana.deployRecipient())
      await solana.waitForDelivery(message)
      expect(landedFor(message)).toMatchObject([{ version: 'legacy' }])
      prices.push(landedFor(message)[0].unitPrice)
    }
    expect(prices.at(-1)).toBe(3_300n)
    expect(versioned.hits).toBe(1)
  })

  test('a dry run sends nothing, and foresees what ferry relay then pays', async () => {
    await start({}, { dryRun: true })
    const message = await send()
    await reaches(ferry, message, 'waiting', 'dry-run')
    expect(broadcastsOf(message)).toEqual([])

    const env = { ...devnet.env(), CONFIG_FILES: ferry.configFile, HYP_DRYRUN: 'false' }
    const relayed = await runFerry(['relay', message.transactionHash], env)
    expect(relayed).toMatchObject({ code: 0 })
    const [{ spent }] = landedFor(message)
    await ferry.waitFor('the comparison', async () =>
      (await ferry.get('/v1/dry-run')).text.includes(`"${spent}"`),
    )
  })

  test('breakEven values the fee and the rent at the origin’s rate, to the lamport', async () => {
    const WEI_PER_LAMPORT = 50_000_000n
    // The first paid message sets up the paymaster's oracle.
    await alpha.dispatch({ to: solana, gas: 1n })
    // At a gas price of one, each unit of gas that is paid for is worth a lamport.
    await alpha.storageGasOracle.write('setRemoteGasData', [
      { remoteDomain: solana.domainId, tokenExchangeRate: WEI_PER_LAMPORT * 10n ** 10n, gasPrice: 1n },
    ])
    await start({}, { gasPaymentEnforcement: [{ type: 'breakEven', margin: 2 }] })
    const cost = SIGNATURE_FEE + rent(DELIVERY_BYTES)
    const message = await alpha.dispatch({ to: solana, gas: 2n * cost - 1n })
    expect(await reaches(ferry, message, 'waiting', 'unprofitable')).toMatchObject({
      remedy: expect.stringContaining(` ${WEI_PER_LAMPORT} more`),
    })
    expect(broadcastsOf(message)).toEqual([])

    await alpha.payForGas(message, 1n)
    await expectDeliveredOnce(message)
    expect(landedFor(message)[0].spent).toBe(cost)
  })

  test('Jito gets a tip in the place of a price, and the day’s limit counts tips and rent', async () => {
    const jito = await startJito(solana)
    await start({
      priorityFeeOracle: { fee: 1_000_000 },
      transactionSubmitter: { type: 'jito', urls: jito.url },
      mailboxProcessAlt: solana.addLookupTable([solana.mailbox.inbox, ...JITO_TIP_ACCOUNTS.map(pubkey)])
        .base58,
      spendLimit: { perDay: `${3n * rent(DELIVERY_BYTES)}` },
    })
    const messages = await alpha.dispatchMany({ to: solana, count: 4 })
    const records = await ferry.waitFor('each to be final or over the limit', async () => {
      const all = await Promise.all(
        messages.map(async ({ id }) => (await ferry.get(`/v1/messages/${id}?live=false`)).body),
      )
      return all.every(({ state, reason }) => state === 'final' || reason === 'over-budget') && all
    })
    const delivered = records.filter(({ state }) => state === 'final')
    expect(delivered).toHaveLength(2)
    for (const record of delivered) {
      const [{ signature, unitLimit, unitPrice, spent }] = landedFor(record)
      const { tip } = jito.received.find((sent) => sent.signature === signature)
      expect([tip, unitPrice ?? 0n]).toEqual([(BigInt(unitLimit) * 11n + 9n) / 10n, 0n])
      expect([record.spent.wei, broadcastsOf(record)]).toEqual([`${spent}`, []])
    }
  })
})
