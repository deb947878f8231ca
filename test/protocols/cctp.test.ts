import { account, faults, readBody, sentMessages, startDevnet, startServer, waitFor } from '@ferry/devnet'
import { concatHex, encodeAbiParameters, pad, slice, toHex, zeroAddress } from 'viem'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { openTerminal } from '../cli/terminal.ts'
import { isPacked, reaches } from '../support/records.ts'
import { API_SECRET, ATTESTERS, FAST, sign, standIn, startCircle } from './circle-stand-in.ts'
import { becomesFinal, command } from './commands.ts'

const devnet = await startDevnet()
const { alpha, beta } = devnet
const circle = await startCircle(devnet)
const { api, from, to } = circle
const redis = await devnet.startRedis()
afterAll(() => Promise.all([devnet.stop(), circle.server.stop()]))

let serial = 0
const someone = () => account(`holder ${serial++}`).address
const [twins, stranger] = [someone(), someone()]
const allowList = [{ senderAddress: alpha.owner.address }, { recipientAddress: twins }]
const settings = (cctp) => ({
  ...circle.config({ allowList, ...cctp }),
  redisUrl: redis.url,
  allowPrivateGateways: true,
})
let ferry

const recordsOf = async ({ transaction }, count = 1) =>
  ferry.waitFor('its records', async () => {
    const { body } = await ferry.get(`/v1/messages?protocol=cctp&transaction=${transaction}`)
    return body.messages.length === count && body.messages
  })
const shows = async (transfer, state, reason) => reaches(ferry, (await recordsOf(transfer))[0], state, reason)
const says = (transfer, text) =>
  ferry.waitFor(text, async () => (await recordsOf(transfer))[0].detail?.includes(text))
const mints = (recipient, amount) =>
  ferry.waitFor(`a balance of ${amount}`, async () => (await circle.minted(recipient)) === amount)
const receive = ({ message, attestation }) => to.transmitter.write('receiveMessage', [message, attestation])

describe('with no relayer', () => {
  test("the stand-in transmitter enforces Circle's rules", async () => {
    const transfer = await circle.burn(someone())
    const { message } = api.attested(transfer)
    const refuses = (attested, reason) => expect(receive(attested)).rejects.toThrow(reason)
    await refuses({ message: transfer.emitted, attestation: sign(transfer.emitted) }, 'Nonce already used')
    await refuses({ message, attestation: sign(message, [ATTESTERS[0]]) }, 'Invalid attestation length')
    await refuses({ message, attestation: sign(message, ATTESTERS.toReversed()) }, 'Invalid signature order')
    await refuses({ message, attestation: sign(message, [account('x'), ATTESTERS[1]]) }, 'not attester')
    await refuses(api.attested({ ...transfer, expiration: 1n }), 'Message expired')
    await refuses(api.attested(await circle.burn(someone(), { caller: someone() })), 'Invalid caller')
    await receive(api.attested(transfer))
    await refuses(api.attested(transfer), 'Nonce already used')
  })

  test('ferry relay completes a burn, and ferry scan then lists it as delivered', async () => {
    const recipient = someone()
    const { transaction } = await circle.burn(recipient)
    const { json } = await command(devnet, settings(), 'relay', transaction, '--json')
    expect(json.messages).toMatchObject([{ outcome: 'delivered' }])
    expect(await circle.minted(recipient)).toBe(1_000n)
    const { stdout } = await command(
      devnet,
      settings(),
      'scan',
      '--chain',
      'alpha',
      '--from',
      `${await alpha.blockNumber()}`,
    )
    expect(stdout).toContain('1 message: 1 delivered')
  })

  test('ferry scan shows both ends of a minted burn, and unknown when it cannot learn its nonce', async () => {
    const transfer = await circle.burn(someone())
    const { transactionHash } = await receive(api.attested(transfer))
    const scan = async (chain, config) => {
      const range = ['--chain', chain.name, '--from', `${await chain.blockNumber()}`]
      return (await command(devnet, config, 'scan', ...range, '--json')).json.messages
    }
    const delivered = {
      protocol: 'cctp',
      origin: 'alpha',
      status: 'delivered',
      delivery: { transaction: transactionHash },
    }
    const unknown = (why) => [{ status: 'unknown', reason: expect.stringContaining(why) }]
    const [sent, arrived, unlisted, unpaired] = await Promise.all([
      scan(alpha, settings()),
      scan(beta, settings()),
      scan(alpha, settings({ allowList: [{ recipientAddress: twins }] })),
      scan(beta, settings({ allowList: [{ recipientAddress: twins }] })),
    ])
    expect(sent).toMatchObject([delivered])
    expect(arrived).toEqual(sent)
    expect(unpaired).toMatchObject([{ ...delivered, id: transfer.nonce }])
    expect(unlisted).toMatchObject(unknown('cctp.allowList'))
    api.outage = 503
    const blind = await scan(alpha, settings()).finally(() => {
      api.outage = undefined
    })
    expect(blind).toMatchObject(unknown('HTTP 503'))
  })

  test("ferry monitor and ferry scan pair a burn with its own destinationCaller's delivery", async () => {
    const monitor = (await openTerminal(devnet)).start(['monitor', '--json'], { config: settings() })
    await monitor.waitFor('both chains', () => monitor.tail().match(/Following/g)?.length === 2)
    const transfer = await circle.burn(someone(), { caller: beta.owner.address })
    const { transactionHash } = await receive(api.attested(transfer))
    await monitor.waitFor('the delivery', () => monitor.tail().includes(transactionHash))
    await monitor.stop()
    const [dispatch, ...rest] = (await monitor.exited).stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line))
    const pair = {
      id: dispatch.id,
      dispatch: { transaction: transfer.transaction },
      delivery: { transaction: transactionHash },
    }
    expect(rest).toMatchObject([{ event: 'delivery', ...pair }])
    const range = ['--chain', 'alpha', '--from', `${dispatch.dispatch.block}`]
    const { json } = await command(devnet, settings(), 'scan', ...range, '--json')
    expect(json.messages).toMatchObject([{ status: 'delivered', ...pair }])
  })

  test('ferry doctor checks the API and the contracts', async () => {
    const config = settings()
    config.chains.alpha = { cctp: { ...from.settings, domain: 9 } }
    const { stdout } = await command(devnet, config, 'doctor')
    expect(stdout).toContain('it is 9, but the transmitter has domain 0')
    expect(stdout).toContain('the transmitter trusts its attesters')
    expect(stdout).not.toContain(API_SECRET)
  })
})

test('burns keep one record each when the RPC numbers their logs anew', async () => {
  const proxy = await devnet.proxy(alpha)
  const recipient = someone()
  const config = circle.config({ allowList: [{ recipientAddress: recipient }] })
  const own = { rpcUrls: [{ http: proxy.url }], index: { from: await alpha.blockNumber() } }
  config.chains = { ...config.chains, alpha: { ...config.chains?.alpha, ...own } }
  let shift = 0
  const renumber = (logs) => logs.map((log) => ({ ...log, logIndex: toHex(Number(log.logIndex) + shift) }))
  proxy.add(faults.rewrite(renumber), { method: 'eth_getLogs' })
  ferry = await devnet.startFerry({ config })
  const repeater = await alpha.deploy(standIn('Repeater'))
  await from.usdc.write('mint', [repeater, 2_000n])
  const burn = from.messenger.encode('depositForBurn', circle.burnArguments(recipient))
  const receipt = await repeater.write('repeat', [from.messenger, burn, 2n])
  const ids = async () =>
    (await recordsOf({ transaction: receipt.transactionHash }, 2)).map(({ id }) => id).sort()
  const before = await ids()

  shift = 100
  const rescan = proxy.add((call, next) => next(call), {
    method: 'eth_getLogs',
    when: ({ params: [range] }) => range.fromBlock <= own.index.from && range.toBlock >= receipt.blockNumber,
  })
  await ferry.post('/v1/chains/alpha/rescan', { from: 0 })
  await ferry.waitFor('the second read', () => rescan.hits > 0)
  api.list(from, receipt)
  await mints(recipient, 2_000n)
  expect(await ids()).toEqual(before)
  await ferry.stop()
})

describe('a relayer', () => {
  let outsider
  beforeAll(async () => {
    ferry = await devnet.startFerry({ config: { ...settings(), log: { level: 'debug' } } })
  })

  test("waits through the API's pending states, then sends the API's bytes", async () => {
    const recipient = someone()
    const receipt = await from.messenger.write('depositForBurn', circle.burnArguments(recipient))
    await says({ transaction: receipt.transactionHash }, 'does not list it yet')
    const [transfer] = api.list(from, receipt, { pending: true, delayReason: 'insufficient_fee', fee: 7n })
    await says(transfer, 'maxFee is too low')

    const { stdout } = await command(devnet, {}, 'explain', transfer.transaction, '--url', ferry.url)
    expect(stdout).toMatch(/attestation-pending.*CCTP v2 burn|CCTP v2 burn.*attestation-pending/s)
    transfer.pending = false
    await mints(recipient, 993n)
    const record = await becomesFinal(ferry, beta, (await recordsOf(transfer))[0])
    expect(record).toMatchObject({
      protocol: 'cctp',
      sender: pad(alpha.owner.address).toLowerCase(),
      recipient: pad(recipient).toLowerCase(),
      delivery: { by: 'ferry' },
    })
    const labels = { protocol: 'cctp', destination: 'beta', state: 'waiting', reason: 'attestation-pending' }
    expect((await ferry.metrics()).sum('ferry_transitions_total', labels)).toBeGreaterThan(0)
  })

  test('treats identical burns as separate messages', async () => {
    const repeater = await alpha.deploy(standIn('Repeater'))
    await from.usdc.write('mint', [repeater, 3_000n])
    const burn = from.messenger.encode('depositForBurn', circle.burnArguments(twins))
    const transfers = api.list(from, await repeater.write('repeat', [from.messenger, burn, 3n]), {
      pending: true,
    })
    expect(new Set(transfers.map(({ emitted }) => emitted)).size).toBe(1)
    transfers[1].pending = false
    await mints(twins, 1_000n)
    for (const transfer of transfers) transfer.pending = false
    await mints(twins, 3_000n)
    for (const record of await recordsOf(transfers[0], 3))
      expect((await becomesFinal(ferry, beta, record)).delivery.by).toBe('ferry')
  })

  test('leaves a message to another caller, and sends one for its own key directly', async () => {
    const [caller, recipient] = [someone(), someone()]
    const foreign = await circle.burn(someone(), { caller })
    await circle.burn(recipient, { caller: devnet.relayer.address })
    expect((await shows(foreign, 'waiting', 'other-destination-caller')).detail).toContain(
      caller.toLowerCase(),
    )
    await mints(recipient, 1_000n)
  })

  test('skips senders outside the allow-list, forged burns and unknown domains, and asks nothing for them', async () => {
    const depositor = someone()
    await Promise.all([alpha.setBalance(depositor), from.usdc.write('mint', [depositor, 1_000n])])
    const sent = await from.messenger.write('depositForBurn', circle.burnArguments(stranger), {
      from: depositor,
    })
    outsider = api.list(from, sent)[0]
    const body = concatHex([
      slice(outsider.emitted, 148, 248),
      pad(alpha.owner.address),
      slice(outsider.emitted, 280),
    ])
    const forgery = [to.domain, pad(to.messenger.address), pad('0x00'), FAST, body]
    const [forged] = api.list(from, await from.transmitter.write('sendMessage', forgery, { from: depositor }))
    const lost = await circle.burn(someone(), { domain: 5 })
    expect(await isPacked(redis, await shows(outsider, 'skipped', 'not-allow-listed'))).toBe(true)
    await shows(forged, 'skipped', 'not-allow-listed')
    await shows(lost, 'skipped', 'destination-not-relayed')
    expect([outsider, forged, lost].flatMap((transfer) => api.requestsFor(transfer))).toEqual([])
  })

  test('has an expired attestation renewed, once', async () => {
    const recipient = someone()
    const transfer = await circle.burn(recipient, { expiration: BigInt(await beta.blockNumber()) })
    await mints(recipient, 1_000n)
    expect(api.requestsFor(transfer).filter(({ method }) => method === 'POST')).toHaveLength(1)
    const { timeline } = (await ferry.get(`/v1/messages/${(await recordsOf(transfer))[0].id}?live=false`))
      .body
    expect(timeline.map(({ reason }) => reason)).toContain('attestation-expired')
  })

  test('has a fast message attested again when its recipient takes only finalized ones', async () => {
    const recipient = await beta.deploy(standIn('FinalizedOnly'))
    const sent = [to.domain, pad(recipient.address), pad('0x00'), FAST, '0x01']
    const [transfer] = api.list(from, await from.transmitter.write('sendMessage', sent), { fast: true })
    await ferry.waitFor('its delivery', async () => (await recipient.read('received')) === 1n)
    expect(api.requestsFor(transfer).filter(({ method }) => method === 'POST')).toHaveLength(1)
    expect((await recordsOf(transfer))[0].retries).toBe(0)
  })

  test('sees that a burn was delivered by its own destinationCaller', async () => {
    const transfer = await circle.burn(someone(), { caller: beta.owner.address })
    const { id } = await shows(transfer, 'waiting', 'other-destination-caller')
    await ferry.waitFor('its nonce to be asked for', () => api.requestsFor(transfer).length > 0)
    await receive(api.attested(transfer))
    expect(await becomesFinal(ferry, beta, { id })).toMatchObject({ retries: 0, delivery: { by: 'other' } })
  })

  test('spends nothing on an attestation that is wrong', async () => {
    const recipient = someone()
    const transfer = await circle.burn(recipient, { signers: [ATTESTERS[0]] })
    await says(transfer, 'has 65 bytes')
    transfer.signers = ATTESTERS.toReversed()
    await says(transfer, 'out of order')
    transfer.signers = [account('impostor'), ATTESTERS[0]]
    await says(transfer, 'not an enabled attester')
    transfer.signers = undefined
    transfer.alter = (message) => message.replace(recipient.slice(2).toLowerCase(), someone().slice(2))
    await says(transfer, 'is for another message')
    expect((await shows(transfer, 'waiting', 'attestation-invalid')).spent.gas).toBe(0)
    transfer.alter = undefined
    await mints(recipient, 1_000n)
  })

  test("follows someone else's delivery to finality, with the API down", async () => {
    const transfer = await circle.burn(someone(), { pending: true })
    const record = await shows(transfer, 'waiting', 'attestation-pending')
    await receive(api.attested(transfer))
    transfer.pending = false
    await ferry.waitFor('the delivery', async () => (await recordsOf(transfer))[0].delivery)
    api.outage = 503
    expect((await becomesFinal(ferry, beta, record)).delivery.by).toBe('other')
  })

  test("outlasts the API's outage, delivers Hyperlane's messages meanwhile, and shows no secret", async () => {
    const recipient = someone()
    api.outage = 503
    const record = await shows(await circle.burn(recipient), 'waiting', 'attestation-api-unavailable')
    expect(record).toMatchObject({ retries: 0, detail: expect.stringContaining('HTTP 503') })
    await devnet.waitForDelivery(await alpha.dispatch({ to: beta }))
    api.outage = undefined
    await mints(recipient, 1_000n)
    expect(JSON.stringify([ferry.logs, record, (await ferry.get('/v1/status')).text])).not.toContain(
      API_SECRET,
    )
  })

  test("delivers Hyperlane's TokenBridgeCctpV2 route through CCIP-read", async () => {
    let transfer
    const gateway = await startServer(async (request, response) => {
      const asked = JSON.parse(await readBody(request))
      if (asked.origin_tx_hash !== transfer?.transaction) return response.end('{"status":"pending"}')
      const { message, attestation } = api.attested(transfer)
      response.end(
        JSON.stringify({
          data: encodeAbiParameters([{ type: 'bytes' }, { type: 'bytes' }], [message, attestation]),
        }),
      )
    })
    const deployBridge = async ({ chain, usdc, transmitter, messenger }) => {
      const logic = await chain.deploy('TokenBridgeCctpV2', [
        usdc,
        chain.mailbox,
        transmitter,
        messenger,
        0n,
        FAST,
      ])
      const setUp = logic.encode('initialize', [zeroAddress, chain.owner.address, [gateway.url]])
      return chain.at(
        'TokenBridgeCctpV2',
        await chain.deploy('TransparentUpgradeableProxy', [logic, someone(), setUp]),
      )
    }
    const [sending, receiving] = await Promise.all([deployBridge(from), deployBridge(to)])
    for (const [bridge, remote, end] of [
      [sending, receiving, to],
      [receiving, sending, from],
    ]) {
      await bridge.write('enrollRemoteRouter', [end.chain.domainId, pad(remote.address)])
      await bridge.write('addDomain', [end.chain.domainId, end.domain])
    }
    await from.usdc.write('approve', [sending, 500n])
    const receipt = await sending.write('transferRemote', [beta.domainId, pad(twins), 500n])
    transfer = api.list(from, receipt)[0]
    await devnet.waitForDelivery(sentMessages(receipt))
    await gateway.stop()
    expect(await circle.minted(twins)).toBe(3_500n)
    expect((await becomesFinal(ferry, beta, (await recordsOf(transfer))[0])).delivery.by).toBe('other')
  })

  test('two replicas wake what a wider allow-list admits, share the rate limit, and stop on a 429', async () => {
    await ferry.stop()
    const config = settings({
      allowList: [...allowList, { recipientAddress: stranger }],
      requestsPerSecond: 4,
    })
    const replicas = await Promise.all([0, 1].map(() => devnet.startFerry({ config })))
    ferry = replicas[0]
    await mints(stranger, 1_000n)

    const [startedAt, before] = [performance.now(), api.requests.length]
    const transfers = []
    for (let n = 0; n < 12; n++) transfers.push(await circle.burn(someone(), { pending: true }))
    await waitFor('some polls', () => api.requests.length - before >= 20)
    // An upper bound on requests holds however slow the machine is. One turn may have been taken before.
    expect(api.requests.length - before).toBeLessThanOrEqual(
      ((performance.now() - startedAt) / 1_000) * 4 + 2,
    )

    api.outage = 429
    const blocked = async (transfer) => (await recordsOf(transfer))[0].nextAttemptAt > Date.now() + 200_000
    await waitFor('all to stand back', async () => (await Promise.all(transfers.map(blocked))).every(Boolean))
    const late = await circle.burn(someone())
    await shows(late, 'waiting', 'attestation-rate-limited')
    expect(api.requestsFor(late)).toEqual([])
  })
})
