import { account, faults, runFerry, startDevnet } from '@ferry/devnet'
import { parseEther } from 'viem'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { openTerminal } from '../cli/terminal.ts'
import { chainStatus } from '../support/books.ts'
import { reaches } from '../support/records.ts'
import { absentRecipient } from './absent.ts'
import { holdToOpenApi } from './described.ts'

// What one relayer tells its operator must be true of it. The tests run in order, and its key starts empty on beta.
const key = account('operator view')

let devnet
let alpha
let beta
let ferry
let proxy
let terminal
/** Sent before the relayer's index begins. */
let early

const explained = async ({ id }) => (await ferry.get(`/v1/messages/${id}`)).body
const act = async (action, body) => (await ferry.post(`/v1/messages/${action}`, body)).body
const audited = async () => (await ferry.get('/v1/audit')).body.entries
/** A second terminal, which has none of the relayer's settings. */
const bare = (...args) => runFerry([...args, '--url', ferry.url], {})

beforeAll(async () => {
  devnet = await startDevnet()
  ;({ alpha, beta } = devnet)
  proxy = await devnet.proxy(beta)
  early = await alpha.dispatch({ to: beta, recipient: absentRecipient(beta, 'early') })
  await alpha.mine()
  const config = {
    retention: { maxRecords: 1 },
    chains: { alpha: { index: { from: await alpha.blockNumber() } } },
  }
  ;[ferry, terminal] = await Promise.all([
    devnet.startFerry({ config, env: { HYP_DEFAULTSIGNER_KEY: key.key } }),
    openTerminal(devnet),
  ])
  await holdToOpenApi(ferry)
})
afterAll(() => devnet.stop())

test('ferry explain with no config has the relayer search for a message that it lacks', async () => {
  const [found, absent] = await Promise.all([
    bare('explain', early.id, '--json'),
    bare('explain', `0x${'ab'.repeat(32)}`),
  ])
  expect(JSON.parse(found.stdout).messages).toMatchObject([
    { id: early.id, source: 'chains', reason: 'recipient-has-no-code', diagnoses: [{ check: 'index-from' }] },
  ])
  expect(absent).toMatchObject({ code: 3, stderr: expect.stringContaining('was found on alpha, beta') })
  expect(absent.stderr).not.toContain('relayChains')
})

test('with an empty key, send --wait and the outlook say so, and the funds last no time', async () => {
  const recipient = await beta.deployRecipient(
    await beta.deploy('TrustedRelayerIsm', [beta.mailbox, key.address]),
  )
  const route = ['--origin', 'alpha', '--destination', 'beta', '--recipient', recipient.address]
  const sending = terminal.start(['send', ...route, '--wait', '--timeout', 5, '--url', ferry.url, '--json'], {
    key: devnet.relayer,
  })
  const [id] = await sending.waitFor('the dispatch', () => /(?<=delivery of )0x\w+/.exec(sending.tail()))
  // However slow the relayer is, the command asks only once it has a reason.
  sending.freeze()
  await reaches(ferry, { id }, 'waiting', 'signer-unfunded')
  sending.thaw()
  const { code, stdout } = await sending.exited
  const { explanation } = JSON.parse(stdout)
  expect([code, explanation]).toMatchObject([
    4,
    {
      source: 'relayer',
      reason: 'signer-unfunded',
      outlook: { status: 'blocked', reason: 'signer-unfunded' },
    },
  ])
  await ferry.waitFor('no runway', async () => (await chainStatus(ferry, beta)).runwaySeconds === 0)

  await beta.setBalance(key.address, parseEther('1'))
  await devnet.waitForDelivery({ id, destination: beta.domainId })
})

test('a paused, denied or parked message is not said to be deliverable', async () => {
  await ferry.post('/v1/chains/beta/pause')
  const message = await alpha.dispatch({ to: beta })
  await reaches(ferry, message, 'waiting', 'chain-paused')
  await devnet.waitForCheckpoints()
  const outlookBecomes = (reason) =>
    ferry.waitFor(`the outlook ${reason}`, async () => {
      const { outlook, ism } = await explained(message)
      expect(outlook.status).toBe('blocked')
      return ism.status === 'ready' && outlook.reason === reason
    })
  await outlookBecomes('chain-paused')

  await act('park', { ids: [message.id] })
  const { body: rule } = await ferry.post('/v1/deny-rules', { matchingList: [{ messageId: message.id }] })
  await ferry.post('/v1/chains/beta/resume')
  await outlookBecomes('denied')
  await ferry.request('DELETE', `/v1/deny-rules/${rule.id}`)
  await outlookBecomes('operator')
  await act('unpark', { ids: [message.id] })
  await devnet.waitForDelivery(message)
})

test('an action on a filter counts first, and its note reaches the messages and the audit log', async () => {
  const [ours, theirs] = [absentRecipient(beta, 'ours'), absentRecipient(beta, 'theirs')]
  const messages = await alpha.dispatchMany({ to: beta, recipient: ours, count: 3 })
  const bystander = await alpha.dispatch({ to: beta, recipient: theirs })
  for (const message of [...messages, bystander])
    await reaches(ferry, message, 'waiting', 'recipient-has-no-code')
  const request = { filter: { destination: 'beta', account: ours.address }, note: 'ticket 7' }
  const before = await audited()

  expect(await act('park', { ...request, preview: true })).toEqual({ matched: 3, changed: 3, refused: [] })
  expect((await ferry.get('/v1/messages?state=parked')).body.messages).toEqual([])
  expect(await audited()).toEqual(before)

  expect(await act('park', request)).toMatchObject({ changed: 3 })
  for (const message of messages)
    expect((await reaches(ferry, message, 'parked')).detail).toContain('ticket 7')
  expect(JSON.parse((await audited())[0].request)).toEqual(request)
  expect(await act('unpark', { filter: { state: 'waiting' } })).toMatchObject({ matched: 1, changed: 0 })
  expect(await act('retry', { filter: {} })).toMatchObject({ matched: 4, changed: 1 })
  expect((await act('park', { filter: { state: 'stuck' } })).problems).toMatchObject([{ field: 'state' }])

  await ours.deploy()
  expect(await act('unpark', { filter: { reason: 'operator' } })).toMatchObject({ changed: 3 })
  await devnet.waitForDelivery(messages)
})

test('the delivered total outlives pruning, and the runway is in the API, the metrics and ferry status', async () => {
  const { delivered, chains, now } = await ferry.waitFor('the records to be pruned', async () => {
    const { body } = await ferry.get('/v1/status')
    const done = body.counts.filter(({ state }) => state !== 'waiting')
    return done.length === 1 && done[0].state === 'final' && done[0].count === 1 && body
  })
  expect(delivered).toBe(5)
  const { runwaySeconds, lanes } = chains[1]
  // All was spent since the relayer started, and a rate is taken from the start of a minute.
  const longestSeconds = (now - Date.parse(ferry.logs[0].time)) / 1_000 + 60
  const { hours } = (await ferry.get('/v1/activity')).body
  const spent = hours.flatMap((hour) => hour.chains).reduce((total, chain) => total + Number(chain.spent), 0)
  expect(runwaySeconds).toBeGreaterThan(0)
  expect(runwaySeconds).toBeLessThanOrEqual((Number(lanes[0].balance) / spent) * longestSeconds)
  expect((await ferry.metrics()).sum('ferry_runway_seconds', { chain: 'beta' })).toBeGreaterThan(0)
  expect((await bare('status')).stdout).toMatch(/FUNDS LAST\n.*\nbeta .* ago +\d+ (d|h|min)\n/)
})

test('while an RPC is down, its readings keep the time at which they were made', async () => {
  proxy.add(faults.httpError(503))
  const down = await ferry.waitFor('the outage to show', async () => {
    const report = await chainStatus(ferry, beta)
    return report.health === 'unreachable' && report
  })
  const since = (await ferry.get('/v1/status')).body.now
  await alpha.dispatch({ to: beta })
  await ferry.waitFor(
    'a newer reading of alpha',
    async () => (await chainStatus(ferry, alpha)).headAt > since,
  )
  const { headAt, lanes } = await chainStatus(ferry, beta)
  expect(headAt).toBeLessThanOrEqual(since)
  expect(lanes[0].balanceAt).toBeLessThanOrEqual(since)
  expect(lanes[0].balance).toBe(down.lanes[0].balance)
})
