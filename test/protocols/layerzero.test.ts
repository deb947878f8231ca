import { account, compile, startDevnet } from '@ferry/devnet'
import { pad } from 'viem'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { isPacked, reaches } from '../support/records.ts'
import { becomesFinal, command } from './commands.ts'
import { deployLayerZero, UNCOMPOSED } from './layerzero-stack.ts'

const devnet = await startDevnet()
const { beta } = devnet
afterAll(() => devnet.stop())
const { from, to, send, attest, pair, configureSend, configureReceive, config } =
  await deployLayerZero(devnet)

const GWEI = 10n ** 9n
const probe = await beta.deploy(compile('LayerZeroProbe'), [to.endpoint])
const apps = { probed: await pair({ receiver: probe }), unpeered: await pair({ trusted: false }) }
for (const name of ['plain', 'ordered', 'gapped', 'shallow', 'mismatched', 'dead', 'unlisted'])
  apps[name] = await pair()
const listed = Object.values(apps).filter((app) => app !== apps.unlisted)
const allowing = (some) => [{ senderAddress: some.map(({ sender }) => sender.address) }]
const lonely = await to.deploy('OmniCounter', to.endpoint, beta.owner.address)
const settings = config([...allowing(listed), { recipientAddress: lonely.address }])
const redis = await devnet.startRedis()
let ferry

const counts = (app, expected) =>
  ferry.waitFor(`counts of ${expected}`, async () => `${await app.counts()}` === `${expected}`)
const waits = (packet, reason) => reaches(ferry, packet, 'waiting', reason)
const originOf = ({ srcEid, sender, nonce }) => ({ srcEid, sender, nonce })
const commit = (packet) => to.receiveLibrary.write('commitVerification', [packet.header, packet.payloadHash])
const receive = (packet, { receiver }) =>
  to.endpoint.write('lzReceive', [originOf(packet), receiver, packet.guid, packet.message, '0x'])

async function sendAttested({ sender }, options, type) {
  const packet = await send(sender, options, type)
  await attest(packet)
  return packet
}

const early = {}

describe('with no relayer', () => {
  test('ferry relay takes a packet through all its steps, and ferry explain then sees it delivered', async () => {
    const { transaction, id } = await sendAttested(apps.plain)
    const { json } = await command(devnet, settings, 'relay', transaction, '--json')
    expect(json.messages).toMatchObject([{ id, outcome: 'delivered', transactions: { length: 3 } }])
    expect(await apps.plain.counts()).toEqual([1, 1])
    expect((await command(devnet, settings, 'explain', id, '--no-relayer')).stdout).toMatch(
      /State +(delivered|final)/,
    )
  })

  test('ferry doctor names each fault of a pathway, with its fix', async () => {
    await configureReceive(apps.shallow.receiver, { required: to.dvns.slice(0, 2), confirmations: 5n })
    await configureReceive(apps.mismatched.receiver, { required: to.dvns.slice(1) })
    await configureReceive(apps.dead.receiver, { required: [to.deadDvn] })
    for (const name of ['shallow', 'mismatched', 'dead', 'unpeered'])
      early[name] = await sendAttested(apps[name])
    early.missing = await send(apps.gapped.sender)
    early.gapped = await sendAttested(apps.gapped)
    await commit(early.gapped)
    await configureSend(apps.dead.sender, { required: [from.deadDvn] })

    const { json, code } = await command(devnet, settings, 'doctor', '--json')
    const about = ({ receiver, sender }) =>
      json.findings
        .filter(({ detail }) =>
          [receiver, sender].some(({ address }) => detail.includes(address.toLowerCase())),
        )
        .map(({ check, status, fix }) => [check, status, fix])
    const fault = (check, fix) => [check, 'problem', expect.stringContaining(fix)]
    expect(about(apps.shallow)).toEqual([
      fault('confirmations-mismatch', "Raise the sender's confirmations to 5"),
    ])
    expect(about(apps.mismatched)).toEqual([fault('dvn-mismatch', 'same operators')])
    expect(about(apps.dead)).toEqual([
      fault('dead-dvn', 'endpoint of beta'),
      fault('dead-dvn', 'endpoint of alpha'),
    ])
    expect(about(apps.unpeered)).toEqual([fault('missing-peer', 'setPeer(40901')])
    expect(about({ sender: lonely, receiver: lonely })).toEqual([fault('missing-peer', 'setPeer')])
    expect(about(apps.gapped)).toEqual([fault('nonce-gap', 'attest nonce 1')])
    expect(about(apps.plain)).toEqual([['layerzero-pathway', 'ok', undefined]])
    expect(code).toBe(1)
  })
})

describe('a relayer', () => {
  beforeAll(async () => {
    early.uncomposed = await sendAttested(apps.plain)
    await commit(early.uncomposed)
    await receive(early.uncomposed, apps.plain)
    ferry = await devnet.startFerry({ config: { ...settings, redisUrl: redis.url } })
  })

  test('finds in history a packet that was received but not composed', async () => {
    await counts(apps.plain, [2, 2])
    expect((await becomesFinal(ferry, beta, early.uncomposed)).delivery.by).toBe('ferry')
  })

  test('waits for the DVN quorum, then commits, receives and composes', async () => {
    const packet = await send(apps.plain.sender)
    await attest(packet, [0, 2])
    await ferry.waitFor('one attestation', async () =>
      /1 of the 2 .* Missing: South/.test((await waits(packet, 'awaiting-dvns')).detail),
    )
    await attest(packet, [1])
    await counts(apps.plain, [3, 3])
    const record = await becomesFinal(ferry, beta, packet)
    expect(record).toMatchObject({ protocol: 'layerzero', nonce: 3, retries: 0, delivery: { by: 'ferry' } })
    const listing = await ferry.get('/v1/messages?protocol=layerzero&state=final')
    expect(listing.body.messages.map(({ id }) => id)).toContain(packet.id)
    const labels = { protocol: 'layerzero', destination: 'beta', state: 'waiting', reason: 'awaiting-dvns' }
    expect((await ferry.metrics()).sum('ferry_transitions_total', labels)).toBeGreaterThan(0)
  })

  test.each([
    ['shallow', 'confirmations-mismatch', /Confirmations mismatch: .* at 2 confirmations/],
    ['mismatched', 'dvn-mismatch', /DVN mismatch: .* needs East/],
    ['dead', 'dead-dvn', /Dead DVN: the receive config/],
    ['unpeered', 'missing-peer', /Missing peer: /],
    ['gapped', 'nonce-gap', /Nonce gap: nonce 1 /],
  ])('explains a %s pathway as %s', async (name, reason, words) => {
    expect((await waits(early[name], reason)).detail).toMatch(words)
    const body = await ferry.waitFor('a whole explanation', async () => {
      const { body } = await ferry.get(`/v1/messages/${early[name].id}`)
      return !body.incomplete && body
    })
    expect(body.diagnoses[0]).toEqual({
      status: 'problem',
      check: reason,
      detail: expect.stringMatching(words),
      fix: expect.any(String),
    })
    expect(body.spent.gas).toBe(0)
  })

  test('ferry explain prints the diagnosis and its fix', async () => {
    const stdout = await ferry.waitFor('a whole explanation', async () => {
      const { stdout } = await command(devnet, {}, 'explain', early.dead.transaction, '--url', ferry.url)
      return !stdout.includes('could not describe') && stdout
    })
    expect(stdout).toMatch(/layerzero.*Dead DVN: the send config.*must\s+name\s+working\s+DVNs/s)
  })

  test('each fix alone sets its packet going', async () => {
    await configureReceive(apps.shallow.receiver, { required: to.dvns.slice(0, 2) })
    await configureReceive(apps.mismatched.receiver, { required: [], optional: to.dvns, threshold: 2 })
    await configureReceive(apps.dead.receiver, { required: [to.dvns[0]] })
    await apps.unpeered.receiver.write('setPeer', [from.eid, pad(apps.unpeered.sender.address)])
    await attest(early.missing)
    for (const name of ['shallow', 'mismatched', 'dead', 'unpeered']) await counts(apps[name], [1, 1])
    await counts(apps.gapped, [2, 2])
  })

  test('never calls a skipped nonce delivered, and leaves a voided packet alone', async () => {
    const { sender, receiver } = apps.gapped
    const [skipped, voided] = [await send(sender), await send(sender)]
    await receiver.write('skipInboundNonce', [from.eid, skipped.sender, skipped.nonce])
    await to.endpoint.write('nilify', [receiver, from.eid, voided.sender, voided.nonce, pad('0x00')])
    await attest(voided)
    await reaches(ferry, skipped, 'skipped', 'packet-discarded')
    await waits(voided, 'packet-nilified')
    await commit(voided)
    await counts(apps.gapped, [3, 3])
  })

  test('holds packets that ask for value, and those that an ordered app takes after them', async () => {
    await apps.ordered.receiver.write('setOrderedNonce', [true])
    const gas = { kind: 'receive', gas: 200_000n }
    early.dropping = await sendAttested(apps.ordered, [
      gas,
      { kind: 'ordered' },
      { kind: 'nativeDrop', amount: 30n * GWEI, receiver: pad(account('dropped on').address) },
    ])
    const later = [
      await sendAttested(apps.ordered, [gas, { kind: 'ordered' }]),
      await sendAttested(apps.ordered),
    ]
    early.funded = await sendAttested(apps.probed, [
      { kind: 'receive', gas: 900_000n, value: 5n * GWEI },
      { kind: 'receive', gas: 600_000n },
      { kind: 'compose', index: 1, gas: 2_500_000n, value: 7n * GWEI },
    ])
    early.unlisted = await sendAttested(apps.unlisted, undefined, UNCOMPOSED)
    expect((await waits(early.dropping, 'value-not-budgeted')).remedy).toContain(
      'chains.beta.layerZero.valueBudget',
    )
    await waits(early.funded, 'value-not-budgeted')
    for (const packet of later) expect((await waits(packet, 'awaiting-order')).retries).toBe(0)
    await reaches(ferry, early.unlisted, 'skipped', 'not-allow-listed')
    expect(await isPacked(redis, early.unlisted)).toBe(true)
    expect(await apps.ordered.counts()).toEqual([0, 0])
  })

  test('with a budget and a wider allow-list, gives the gas and value that the options ask for', async () => {
    await ferry.stop()
    const valueBudget = { perPacket: `${30n * GWEI}`, perDay: `${50n * GWEI}` }
    ferry = await devnet.startFerry({
      config: { ...config(allowing(Object.values(apps)), { valueBudget }), redisUrl: redis.url },
    })
    await counts(apps.ordered, [3, 3])
    await counts(apps.unlisted, [1, 0])
    expect((await becomesFinal(ferry, beta, early.unlisted)).delivery.by).toBe('ferry')
    expect(await beta.balance(account('dropped on'))).toBe(30n * GWEI)
    await becomesFinal(ferry, beta, early.funded)
    const [gas, values] = await probe.read('calls')
    expect(values).toEqual([5n * GWEI, 0n, 7n * GWEI])
    expect(gas[0]).toBeGreaterThanOrEqual(1_500_000n)
    expect(gas[2]).toBeGreaterThanOrEqual(2_500_000n)
  })

  test('holds a packet whose drop is refused, and does not consume it', async () => {
    const drop = { kind: 'nativeDrop', amount: 1n, receiver: pad(to.deadDvn.address) }
    const packet = await sendAttested(apps.shallow, [{ kind: 'receive', gas: 200_000n }, drop])
    expect((await waits(packet, 'delivery-reverts')).remedy).toContain('receiver of its native drop')
    expect(await apps.shallow.counts()).toEqual([1, 1])
  })

  test('keeps to the budget of a packet and of a day', async () => {
    // Earlier packets have claimed 43 gwei.
    const asking = (gwei) =>
      sendAttested(apps.plain, [{ kind: 'receive', gas: 200_000n, value: gwei * GWEI }])
    const [large, late] = [await asking(31n), await asking(8n)]
    await asking(7n)
    expect((await waits(large, 'value-over-budget')).remedy).toContain('perPacket')
    expect((await waits(late, 'value-over-budget')).remedy).toContain('perDay')
    await counts(apps.plain, [4, 4])
    expect(await beta.balance(apps.plain.receiver)).toBe(7n * GWEI)
  })

  test("sees someone else's delivery, and reopens it after a reorg", async () => {
    const { receiver } = apps.unpeered
    const packet = await sendAttested(apps.unpeered, [{ kind: 'receive', gas: 200_000n, value: 99n * GWEI }])
    await waits(packet, 'value-over-budget')
    await ferry.post('/v1/chains/beta/pause', {})
    await waits(packet, 'chain-paused')
    const before = await beta.snapshot()
    const { transactionHash } = await receive(packet, apps.unpeered)
    await to.endpoint.write('lzCompose', [receiver, receiver, packet.guid, 0, packet.message, '0x'])
    await ferry.post('/v1/chains/beta/resume', {})
    expect((await becomesFinal(ferry, beta, packet)).delivery).toMatchObject({
      by: 'other',
      transaction: transactionHash,
    })
    const head = await beta.blockNumber()
    await beta.revert(before)
    await beta.mine(head - (await beta.blockNumber()) + 2)
    await waits(packet, 'value-over-budget')
  })
})
