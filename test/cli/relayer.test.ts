import { faults, startDevnet, startServer } from '@ferry/devnet'
import { keccak256 } from 'viem'
import { afterAll, describe, expect, test } from 'vitest'
import { openTerminal } from './terminal.ts'

const TOKEN = 'the-admin-token'
const AUTHORIZED = { authorization: `Bearer ${TOKEN}` }
const devnet = await startDevnet()
const { alpha, beta } = devnet
const betaProxy = await devnet.proxy(beta)
const { start, run, json } = await openTerminal(devnet)
const ferry = await devnet.startFerry({ config: { adminToken: TOKEN } })
afterAll(() => devnet.stop())

const sender = { key: alpha.owner }
const sameConfig = { env: { CONFIG_FILES: ferry.configFile } }
/** A client needs no chains. */
const tokenOnly = { env: { CONFIG_FILES: undefined, HYP_RELAYCHAINS: undefined, HYP_ADMINTOKEN: TOKEN } }
const sendTo = (recipient) => [
  'send',
  '--origin',
  'alpha',
  '--destination',
  'beta',
  '--recipient',
  recipient.address,
]
const stored = async ({ id }) => (await ferry.get(`/v1/messages/${id}?live=false`, AUTHORIZED)).body
const reaches = (message, state) => ferry.waitFor(state, async () => (await stored(message)).state === state)

const recipient = await beta.deploySwitchableRecipient()
await recipient.write('panic')

describe('send, monitor and scan', () => {
  test('send quotes and pays the fee, and monitor pairs its dispatch with the delivery', async () => {
    await alpha.mailbox.write('setDefaultHook', [await alpha.payingHook()])
    const fee = await alpha.quoteGas(beta, 70_000n)
    // A delivery waits three of the slowest polls for its dispatch, which must outlast any stall of the machine.
    const monitor = start(['monitor', '--json'], { config: { chains: { beta: { index: { interval: 5 } } } } })
    const command = [...sendTo(beta.recipient), '--gas', 70_000, '--body', 'Hello, beta']
    const [quoted, dear] = await Promise.all([
      json([...command, '--quote']),
      run([...command, '--max-fee', fee - 1n], sender),
    ])
    expect(quoted.fee).toBe(`${fee}`)
    expect([dear.code, await alpha.mailbox.read('nonce')]).toEqual([1, 0])
    await monitor.waitFor('both chains', () => monitor.tail().match(/Following/g)?.length === 2)

    const { code, id, transaction, explanation } = await json([...command, '--wait'], sender)
    expect([code, await beta.delivered(id)]).toEqual([0, true])
    expect(explanation).toMatchObject({
      payment: { gas: '70000', wei: `${fee}` },
      decoded: { fields: { text: 'Hello, beta' } },
    })

    await monitor.waitFor('the pair', () => /"event":"delivery".*"origin":"alpha"/.test(monitor.tail()))
    expect(await monitor.stop()).toBe(0)
    const events = (await monitor.exited).stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line))
    expect(events).toMatchObject([
      { event: 'dispatch', id, dispatch: { transaction } },
      {
        event: 'delivery',
        id,
        dispatch: { transaction },
        delivery: { transaction: explanation.delivery.transaction },
      },
    ])
  })

  test('send --wait says why its message has not arrived', async () => {
    const { code, stdout } = await run([...sendTo(recipient), '--wait', '--timeout', 2], sender)
    expect(stdout).toMatch(/^State +waiting/m)
    expect(code).toBe(4)
  })

  test('scan pairs both directions, with a progress bar', async () => {
    const from = (await alpha.blockNumber()) + 1
    const out = await alpha.dispatchMany({ to: beta, count: 60 })
    const [stuck, back] = [await alpha.dispatch({ to: beta, recipient }), await beta.dispatch({ to: alpha })]
    const astray = await alpha.dispatch({ to: 424_242 })
    await devnet.waitForDelivery([...out, back])
    const config = { chains: { alpha: { index: { chunk: 1 } } } }
    const [all, arrivals, one] = await Promise.all([
      json(['scan', '--chain', 'alpha', '--from', from], { config }),
      json(['scan', '--chain', 'beta', '--from', -1_000]),
      run(['scan', '--chain', 'alpha', '--from', stuck.blockNumber, '--to', stuck.blockNumber]),
    ])
    const row = ({ id }) => all.messages.find((message) => message.id === id)
    expect([all.code, all.messages.length]).toEqual([0, 63])
    expect(out.filter((message) => !row(message).delivery?.transaction)).toEqual([])
    expect(row(back)).toMatchObject({
      status: 'delivered',
      origin: 'beta',
      dispatch: { transaction: back.transactionHash },
    })
    expect([row(stuck).status, row(astray).status]).toEqual(['undelivered', 'unknown'])
    expect(arrivals.messages.filter(({ dispatch, delivery }) => dispatch && delivery)).toHaveLength(62)
    expect(all.stderr).toMatch(/\[#+-+\].*\n\[#+\] 100%/s)
    expect(one.stdout).toContain('have 1 message: 1 undelivered.')
  })

  test('monitor outlasts an outage and a reorg', async () => {
    const monitor = start(['monitor'], { env: { HYP_RELAYCHAINS: 'beta' } })
    const shows = (text) => monitor.waitFor(text, () => monitor.tail().includes(text))
    await shows('Following beta')
    const snapshot = await beta.snapshot()
    await shows((await beta.dispatch({ to: 1, leaf: false, body: 'undone' })).id)
    const outage = betaProxy.add(faults.httpError(503))
    await shows('beta cannot be read')
    await beta.revert(snapshot)
    const { id } = await beta.dispatch({ to: 1, leaf: false, body: 'in its place' })
    outage.remove()
    await shows(`dispatch  ${id}  beta -> 1`)
    expect(monitor.tail()).toContain('beta reorged')
    await monitor.stop()
  })
})

describe('the clients of a running relayer', () => {
  let stuck

  test('explain gives the stored state with what the chains say', async () => {
    stuck = await alpha.dispatch({ to: beta, recipient })
    await ferry.waitFor('the revert', async () => (await stored(stuck)).reason === 'delivery-reverts')
    await ferry.post('/v1/messages/park', { ids: [stuck.id] }, AUTHORIZED)
    await reaches(stuck, 'parked')
    const { code, stdout, stderr } = await run(
      ['explain', stuck.transactionHash, '--url', ferry.url],
      tokenOnly,
    )
    expect([code, stderr]).toEqual([0, ''])
    expect(stdout).toMatch(/^State +parked \(operator\)/m)
    expect(stdout).toMatch(/^Right now Delivery reverts: panic 0x1 \(an assertion failed\)/m)
    expect(stdout).toMatch(/^Timeline .*pending$.*waiting \(delivery-reverts\).*parked/ms)
    expect(stdout.match(/ {2}signed$/gm)).toHaveLength(5)
  })

  test('status and messages show it', async () => {
    await ferry.waitFor('health', async () =>
      (await ferry.get('/v1/status', AUTHORIZED)).body.chains.every(
        ({ health, problem }) => !problem && /live|idle/.test(health),
      ),
    )
    const [status, parked, page, bad] = await Promise.all([
      run(['status'], sameConfig),
      run(['messages', '--state', 'parked', '--destination', 'beta'], sameConfig),
      json(['messages', '--limit', 7], sameConfig),
      run(['messages', '--state', 'stuck'], sameConfig),
    ])
    expect(status.stdout).toMatch(/^parked +operator +1$/m)
    expect(status.code).toBe(0)
    expect(parked.stdout.match(/^0x\w+/gm)).toEqual([stuck.id])
    expect([page.messages.length, page.more]).toEqual([7, true])
    expect(bad).toMatchObject({ code: 2, stderr: expect.stringContaining('waiting') })
  })

  test('retry refuses what it cannot do, and releases what it can', async () => {
    await recipient.write('accept')
    const [refused, unknown] = await Promise.all([
      run(['retry', stuck.id], sameConfig),
      run(['retry', keccak256('0x')], sameConfig),
    ])
    expect(refused).toMatchObject({ code: 1, stdout: expect.stringContaining('It is parked') })
    expect(unknown.code).toBe(3)
    expect(await json(['retry', '--unpark', '--recipient', recipient.address], sameConfig)).toMatchObject({
      code: 0,
      changed: 1,
    })
    await devnet.waitForDelivery(stuck)
  })

  test('a submitted message is explained by its lane', async () => {
    await beta.setMining('manual')
    const message = await alpha.dispatch({ to: beta })
    await reaches(message, 'submitted')
    const { body } = await ferry.get(`/v1/messages/${message.id}`, AUTHORIZED)
    await beta.setMining('auto')
    await beta.mine()
    expect(body.detail).toContain(
      `nonce ${body.slot.nonce} of ${devnet.relayer.address.toLowerCase()}, is not mined yet`,
    )
    expect(body.transactions.length).toBeGreaterThan(0)
  })

  test('a wrong token, a silent port and another server are told apart', async () => {
    const other = await startServer((_, response) => response.writeHead(404).end('404 page not found'))
    const [wrong, silent, foreign] = await Promise.all([
      run(['status', '--url', ferry.url], { env: { HYP_ADMINTOKEN: 'a-wrong-token' } }),
      json(['status']),
      run(['status', '--url', other.url]),
    ])
    await other.stop()
    expect(wrong).toMatchObject({ code: 1, stderr: expect.stringContaining('refuses this admin token') })
    expect(wrong.stderr).not.toContain('a-wrong-token')
    expect(silent).toMatchObject({
      code: 5,
      ok: false,
      problems: [expect.stringContaining('No relayer answers')],
    })
    expect(foreign).toMatchObject({ code: 5, stderr: expect.stringContaining('is not Ferry’s admin API') })
  })

  test('a delivered message keeps its tree, and a chain that is down leaves the stored part', async () => {
    await reaches(stuck, 'final')
    const explained = async () => (await ferry.get(`/v1/messages/${stuck.id}`, AUTHORIZED)).body
    expect(await explained()).toMatchObject({
      state: 'final',
      source: 'relayer',
      ism: { kind: 'message-id multisig' },
    })
    betaProxy.add(faults.httpError(503))
    expect(await explained()).toMatchObject({
      state: 'final',
      decoded: { format: 'text' },
      incomplete: expect.stringContaining('503'),
    })
  })
})
