import { startDevnet } from '@ferry/devnet'
import { formatUnits } from 'viem'
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest'
import { amount as shownInConsole } from '../../apps/relayer/src/server/console/format.ts'
import { amount } from '../../apps/relayer/src/support/format.ts'
import { holdToOpenApi } from '../api/described.ts'
import { openTerminal } from '../cli/terminal.ts'
import { chainStatus } from '../support/books.ts'
import { expireLeases } from '../support/deployments.ts'
import { reaches } from '../support/records.ts'
import { inspectPage, launchChromium, openTab } from './browser.ts'

const SOL = { symbol: 'SOL', decimals: 9 }

let devnet
let browser
let ferry
let page
let terminal
/** One message whose cost the chain proved, one whose cost it forgot, and one that is in flight. */
const messages = {}
/** What each of the first two took from the key. */
let cost
const complaints = []

const open = (hash) => page.goto(`${ferry.url}/#/${hash}`)
const shown = (text) => page.getByText(text).first().waitFor()
const printed = async (...args) => (await terminal.run([...args, '--url', ferry.url])).stdout

beforeAll(async () => {
  ;[devnet, browser] = await Promise.all([startDevnet({ solana: [{}] }), launchChromium()])
  const { alpha, solana } = devnet
  const redis = await devnet.startRedis()
  const config = { redisUrl: redis.url, chains: { solana: { spendLimit: { perDay: '10000000' } } } }
  const start = () => devnet.startFerry({ config, env: { HYP_RELAYCHAINS: 'alpha,solana' } })
  const first = await start()
  messages.proved = await alpha.dispatch({ to: solana })
  await reaches(first, messages.proved, 'final')
  cost = solana.audit().spent

  solana.pause()
  messages.forgotten = await alpha.dispatch({ to: solana })
  await solana.waitForDelivery(messages.forgotten)
  await first.kill()
  await expireLeases(redis)
  solana.node.keepsHistory = false
  solana.advance(400)
  ferry = await start()
  await reaches(ferry, messages.forgotten, 'final')

  // The status is published once a second, and may still show the last message's reservation.
  await ferry.waitFor('no reservation', async () => (await chainStatus(ferry, solana)).spend.reserved === '0')
  solana.node.dropNext = Number.POSITIVE_INFINITY
  messages.inFlight = await alpha.dispatch({ to: solana })
  await ferry.waitFor('a reservation', async () => (await chainStatus(ferry, solana)).spend.reserved > 0)
  await holdToOpenApi(ferry)
  ;[page, terminal] = await Promise.all([openTab(browser, [ferry], complaints), openTerminal(devnet)])
})
afterEach(() => expect(complaints.splice(0)).toEqual([]))
afterAll(() => Promise.all([browser?.close(), devnet?.stop()]))

test('the API marks the estimate in the costs and on its message, and keeps the reservation apart', async () => {
  expect((await ferry.get('/v1/costs')).body.rows).toMatchObject([
    { spent: `${2n * cost}`, estimated: `${cost}` },
  ])
  const csv = await (await fetch(`${ferry.url}/v1/costs?format=csv`)).text()
  const [headings, row] = csv.split('\r\n').map((line) => line.split(','))
  expect([headings.at(-1), row.at(-1)]).toEqual(['estimated', formatUnits(cost, SOL.decimals)])

  const listed = (await ferry.get('/v1/messages?state=final')).body.messages
  expect(listed.map(({ id, spent }) => [id, spent.estimated])).toEqual([
    [messages.forgotten.id, true],
    [messages.proved.id, undefined],
  ])
  expect((await chainStatus(ferry, devnet.solana)).spend).toMatchObject({
    today: `${2n * cost}`,
    reserved: `${cost}`,
  })

  const document = JSON.stringify((await ferry.get('/v1/openapi.json')).body)
  for (const field of ['estimated', 'reserved']) expect(document).toContain(`"${field}":{`)
})

test('the commands show both', async () => {
  const [costs, status, forgotten, proved] = await Promise.all([
    printed('costs'),
    printed('status'),
    printed('explain', messages.forgotten.id),
    printed('explain', messages.proved.id),
  ])
  expect(costs).toContain(`${amount(cost, SOL)} of the total is an estimate.`)
  expect(status).toMatch(new RegExp(`DAILY LIMIT +RESERVED\nsolana .* 0.01 SOL +${amount(cost, SOL)}\n`))
  expect(forgotten).toContain(`${cost} lamports, an estimate that may be too high\n`)
  expect(proved).toContain(`${cost} lamports\n`)
})

test('the console shows both', async () => {
  const figure = shownInConsole(`${cost}`, SOL)
  await open('spending')
  await shown(`${figure} estimated`)
  await shown(`${figure} more is reserved`)
  await inspectPage(page, 'estimated-spending')
  await open(`message/${messages.forgotten.id}`)
  await shown(`${figure}, an estimate that may be too high`)
  await inspectPage(page, 'estimated-message')
})

test('a cost from outside is an estimate unless it says otherwise', async () => {
  const { alpha, solana } = devnet
  const outside = { origin: solana.domainId, destination: alpha.domainId, outcome: 'delivered' }
  await ferry.post('/v1/costs', { ...outside, spent: '5' })
  await ferry.post('/v1/costs', { ...outside, spent: '70', estimated: false })
  const { rows } = (await ferry.get('/v1/costs')).body
  expect(rows.find(({ destination }) => destination === 'alpha')).toMatchObject({
    spent: '75',
    estimated: '5',
  })
  expect(await ferry.post('/v1/costs', { ...outside, spent: '1', estimated: 'no' })).toMatchObject({
    status: 400,
    body: { message: expect.stringContaining('estimated') },
  })
})
