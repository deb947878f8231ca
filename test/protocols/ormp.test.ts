import { encodeMsgportCall } from '@ferry/codec'
import { account, compile, faults, startDevnet } from '@ferry/devnet'
import { parseEventLogs } from 'viem'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { reaches } from '../support/records.ts'
import { becomesFinal, command } from './commands.ts'

const devnet = await startDevnet()
const { alpha, beta } = devnet
afterAll(() => devnet.stop())

const GAS = 200_000n
const key = devnet.relayer.address
const rival = beta.owner.address
const deploy = (chain, name, ...args) => chain.deploy(compile(name, 'OrmpStandIns'), args)
const lower = ({ address }) => address.toLowerCase()

const oracle = await deploy(beta, 'OracleStandIn')
const [here, there] = [
  await deploy(alpha, 'OrmpStandIn', rival, rival),
  await deploy(beta, 'OrmpStandIn', oracle, rival),
]
const [fromPort, toPort] = [
  await deploy(alpha, 'PortStandIn', here),
  await deploy(beta, 'PortStandIn', there),
]
await fromPort.write('setPeer', [toPort])
await toPort.write('setPeer', [fromPort])
await toPort.write('choose', [there, key])

/** Only `alpha.owner` and this one are on the allow-list. */
const friend = account('friend')
const settings = (port) => ({
  ormp: { allowList: [{ senderAddress: [alpha.owner.address, friend.address] }] },
  chains: { alpha: { ormp: { address: here.address, port } }, beta: { ormp: { address: there.address } } },
})

async function appOf(relayer) {
  const app = await deploy(beta, 'OrmpApp')
  if (relayer) await app.write('choose', [there, relayer])
  return app
}

function sentBy({ logs, transactionHash: transaction }) {
  const [{ args }] = parseEventLogs({ abi: here.abi, logs })
  return { id: args.msgHash, transaction, sent: args.message }
}

const send = async (app, gas = GAS, encoded = app.encode('take')) =>
  sentBy(await here.write('send', [beta.chainId, app, gas, encoded]))
const sendByPort = async (dapp, options) =>
  sentBy(await fromPort.write('send', [beta.chainId, dapp, GAS, dapp.encode('take')], options))

async function attest(message, hash = message.id) {
  await oracle.write('attest', [alpha.chainId, here, message.sent.index, hash])
  return message
}

const sentCount = async () => Number(await beta.rpc('eth_getTransactionCount', [key, 'latest']))

test('with no relayer, ferry relay delivers, and a wrong address is refused by name', async () => {
  const app = await appOf(key)
  const { id, transaction } = await attest(await send(app))
  const { json } = await command(devnet, settings(), 'relay', transaction, '--json')
  expect(json.messages).toMatchObject([{ id, outcome: 'delivered' }])
  expect(await app.read('taken')).toBe(1n)

  const wrong = settings()
  wrong.chains.beta.ormp.address = oracle.address
  const { stdout, code } = await command(devnet, wrong, 'relay', transaction)
  expect(stdout).toContain('chains.beta.ormp.address: there is no ORMP 2 contract')
  expect(code).not.toBe(0)
})

describe('a relayer', () => {
  let ferry
  let proxy
  const waits = (message, reason) => reaches(ferry, message, 'waiting', reason)
  const arrives = (message) => becomesFinal(ferry, beta, message)
  const explained = async ({ id }) => (await ferry.get(`/v1/messages/${id}`)).body
  const retry = ({ id }) => ferry.post('/message_retry', [{ messageid: id }])

  beforeAll(async () => {
    proxy = await devnet.proxy(alpha)
    ferry = await devnet.startFerry()
    // The first reload brings the protocol in, and the second builds it again over the same drivers.
    ferry.configure(settings())
    for (const changed of [['ormp'], []])
      expect((await ferry.post('/v1/reload')).body).toMatchObject({ ok: true, changed })
  })

  test("waits for the oracle, and through a conflict, with no retry, and then forwards the message's gas", async () => {
    const app = await appOf(key)
    const message = await send(app, 3_000_000n)
    await waits(message, 'awaiting-oracle')
    await attest(message, `0x${'11'.repeat(32)}`)
    await waits(message, 'oracle-conflict')
    await attest(message)
    expect(await arrives(message)).toMatchObject({
      protocol: 'ormp',
      nonce: Number(message.sent.index),
      retries: 0,
      delivery: { by: 'ferry' },
    })
    expect(await app.read('gasGiven')).toBeGreaterThan(2_990_000n)
    expect((await explained(message)).decoded.fields.outcome).toBe('succeeded')
  })

  test("follows an app from another's relayer to a Relayer contract, and delivers once that approves the key", async () => {
    const app = await appOf()
    const message = await attest(await send(app))
    expect((await waits(message, 'other-relayer')).detail).toContain(rival.toLowerCase())
    const relayer = await deploy(beta, 'RelayerStandIn', there)
    await app.write('choose', [there, relayer])
    expect((await waits(message, 'key-not-approved')).remedy).toContain(key.toLowerCase())
    await relayer.write('setApproved', [key, true])
    expect(await arrives(message)).toMatchObject({ retries: 0, delivery: { by: 'ferry' } })
    expect(await app.read('taken')).toBe(1n)
  })

  test("finds by the channel's count a message whose log the RPC left out", async () => {
    const app = await appOf(key)
    let isDropped = false
    proxy.add(
      faults.dropLogs(({ address }) => {
        if (isDropped || address.toLowerCase() !== lower(here)) return false
        isDropped = true
        return true
      }),
    )
    await arrives(await attest(await send(app)))
    expect(isDropped).toBe(true)
  })

  test('sends nothing that would fail in the app, behind a port, or for its gas', async () => {
    const [app, before] = [await appOf(key), await sentCount()]
    await app.write('setRoom', [0])
    const failing = [await attest(await send(app)), await attest(await sendByPort(app))]
    for (const message of failing)
      expect((await waits(message, 'app-call-fails')).detail).toContain('no room')
    await waits(await attest(await send(await appOf(key), 5_000n)), 'app-call-fails')
    await waits(await attest(await send(app, 2n ** 200n)), 'gas-limit-exceeded')
    expect(await sentCount()).toBe(before)

    await app.write('setRoom', [2])
    for (const message of failing) await retry(message)
    for (const message of failing) await arrives(message)
    expect(await app.read('taken')).toBe(2n)
  })

  test('of two that pass alone and not together, spends only the first', async () => {
    const app = await appOf()
    await app.write('setRoom', [1])
    const both = [await attest(await send(app)), await attest(await send(app))]
    for (const message of both) await waits(message, 'other-relayer')
    await app.write('choose', [there, key])
    await ferry.waitFor('one to arrive and one to be held', async () => {
      const records = await Promise.all(both.map(({ id }) => ferry.get(`/v1/messages/${id}?live=false`)))
      return records.some(({ body }) => body.reason === 'app-call-fails')
    })
    const spent = await Promise.all(both.map(({ id }) => there.read('dones', [id])))
    expect(spent.sort()).toEqual([false, true])
  })

  test('shows that a call has failed, in an app or behind a port, when another relayer spends the message', async () => {
    const app = await appOf()
    await app.write('setRoom', [0])
    await toPort.write('choose', [there, rival])
    for (const message of [await attest(await send(app)), await attest(await sendByPort(app))]) {
      await waits(message, 'other-relayer')
      await there.write('recv', [message.sent, '0x'], { gas: 1_000_000n })
      expect((await arrives(message)).delivery.by).toBe('other')
      expect(await explained(message)).toMatchObject({
        decoded: { fields: { outcome: 'failed' } },
        diagnoses: [{ status: 'problem', check: 'app-call' }],
      })
    }
    await toPort.write('choose', [there, key])
  })

  test("a Msgport message goes by its dapps, and one that only claims a listed sender's name is skipped", async () => {
    const [dapp, stranger] = [await appOf(key), account('stranger')]
    await alpha.setBalance(stranger)
    const listed = await attest(await sendByPort(dapp))
    const { sender, recipient } = await arrives(listed)
    expect([sender, recipient].map((shown) => shown.toLowerCase().slice(-40))).toEqual(
      [alpha.owner, dapp].map((party) => lower(party).slice(2)),
    )
    expect(await explained(listed)).toMatchObject({
      body: dapp.encode('take'),
      decoded: { format: 'Msgport message', fields: { fromPort: lower(fromPort), outcome: 'succeeded' } },
    })
    expect(await dapp.read('lastSender')).toBe(alpha.owner.address)

    await reaches(ferry, await sendByPort(dapp, { from: stranger.address }), 'skipped', 'not-allow-listed')
    const claim = encodeMsgportCall({ fromDapp: lower(friend), toDapp: lower(dapp), message: '0x' })
    await reaches(ferry, await attest(await send(dapp, GAS, claim)), 'skipped', 'unknown-port')
  })
})
