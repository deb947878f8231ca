import { startDevnet } from '@ferry/devnet'
import { deployWarpRoute, randomPubkey, registryWithRoute } from '@ferry/devnet/solana'
import { formatUnits } from 'viem'
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest'
import { amount as shownInConsole } from '../../apps/relayer/src/server/console/format.ts'
import { amount } from '../../apps/relayer/src/support/format.ts'
import { holdToOpenApi } from '../api/described.ts'
import { openTerminal } from '../cli/terminal.ts'
import { chainStatus } from '../support/books.ts'
import { expireLeases } from '../support/deployments.ts'
import { reaches } from '../support/records.ts'
import { inspectPage, launchChromium, listed, openTab, search } from './browser.ts'

const SOL = { symbol: 'SOL', decimals: 9 }
const SYMBOL = '<b>TKN</b>'
const ROUTE = 'TKN/test'

let devnet
let browser
let ferry
let page
let terminal
/** The route's routers on alpha and on Solana. */
let routers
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
  routers = await deployWarpRoute([alpha, 'native'], [solana, 'synthetic'])
  const registry = registryWithRoute(ROUTE, [
    { chainName: 'alpha', addressOrDenom: routers[0].address, standard: 'EvmHypNative', symbol: SYMBOL },
    {
      chainName: 'solana',
      addressOrDenom: routers[1].base58,
      standard: 'SealevelHypSynthetic',
      symbol: SYMBOL,
    },
  ])
  const chains = { solana: { spendLimit: { perDay: '10000000' }, index: { interval: 0.2 } } }
  const config = { redisUrl: redis.url, registry, chains }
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

describe('an estimated cost and a reservation', () => {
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
    await shown(devnet.solana.relayer.base58)
    await inspectPage(page, 'estimated-spending')
    await open(`message/${messages.forgotten.id}`)
    await shown(`${figure}, an estimate that may be too high`)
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
})

describe('a warp route to Solana', () => {
  const wallet = randomPubkey()
  let transfer

  beforeAll(async () => {
    const { solana } = devnet
    Object.assign(solana.node, { keepsHistory: true, dropNext: 0 })
    solana.resume()
    await reaches(ferry, messages.inFlight, 'final')
    transfer = await routers[0].transfer(routers[1], wallet, 250_500_000_000n)
  })

  test('a transfer shows its wallets, accounts and signature in their chains’ forms, and its cost in SOL', async () => {
    const { solana } = devnet
    const { recipient } = await reaches(ferry, transfer, 'final')
    const { signature } = solana.audit().transactions.at(-1)
    await open(`message/${transfer.id}`)
    for (const text of [recipient, wallet.base58, signature, solana.multisigIsm.base58.slice(0, 8)])
      await shown(text)
    await shown(/^0\.00\d+ SOL$/)
    const text = await page.locator('#view').textContent()
    for (const { address } of [solana.relayer, solana.multisigIsm])
      expect(text).not.toContain(address.slice(0, 8))
    await page.getByRole('link', { name: devnet.alpha.owner.address }).waitFor()
    await inspectPage(page, 'transfer')
  })

  test('a search for a wallet lists its transfers, with the symbol as text', async () => {
    await search(page, wallet.base58)
    const rows = page.getByRole('group', { name: 'Messages' }).locator('tbody tr')
    await rows.waitFor()
    expect(await rows.locator('.transfer').textContent()).toMatch(
      new RegExp(`^250.5 ${SYMBOL} from 0x\\w{6}…\\w{6} to ${wallet.base58.slice(0, 8)}…\\w{6}$`),
    )
    expect(await page.locator('main b').count()).toBe(0)
    expect(await page.getByLabel('Account').inputValue()).toBe(wallet.base58)
  })

  test('the routes page shows what waits on each leg and why, and leads to those transfers', async () => {
    await ferry.request('POST', '/v1/chains/solana/pause')
    for (const amount of [1_000_000_000n, 2_000_000_000n])
      await reaches(ferry, await routers[0].transfer(routers[1], wallet, amount), 'waiting', 'chain-paused')
    await search(page, 'TKN/tset')
    await shown(`Did you mean ${ROUTE}?`)
    await page.getByRole('link', { name: 'Routes' }).click()
    const leg = page.getByRole('row', { name: /^alpha → solana/ })
    await leg.getByText(`3 ${SYMBOL}`).waitFor()
    expect(await leg.getByRole('cell').allTextContents()).toEqual([
      expect.stringMatching(/^chain paused holds 2/),
      `2 transfers3 ${SYMBOL}`,
      expect.stringMatching(/^\d+ (s|min)$/),
      '1',
      expect.stringMatching(/^[\d.]+ (s|min)$/),
      expect.stringMatching(/^0\.00\d+ SOL$/),
    ])
    await inspectPage(page, 'routes')

    await leg.getByRole('link', { name: '2 transfers' }).click()
    await listed(page, 2)
    await page.getByRole('link', { name: 'All', exact: true }).click()
    await listed(page, 3)
    await inspectPage(page, 'transfers')
    await page.getByLabel('Route', { exact: true }).fill('')
    await page.locator(`datalist option[value="${ROUTE}"]`).waitFor({ state: 'attached' })
    await page.keyboard.press('Enter')
    await listed(page, 6)
    await ferry.request('POST', '/v1/chains/solana/resume')
  })
})

test('a deny rule is read and shown in base58, and a message from Solana is found by its signature', async () => {
  const { alpha, solana } = devnet
  await open('controls')
  await page.getByLabel('Sender').fill(solana.owner.base58)
  await page.getByLabel('Recipient').fill(alpha.recipient.address)
  await page.getByRole('button', { name: 'Add the rule' }).click()
  const rule = page.locator('.rule')
  await rule.getByText(solana.owner.base58).waitFor()
  await rule.getByText(alpha.recipient.address).waitFor()
  expect((await ferry.get('/v1/audit')).body.entries[0].request).toContain(solana.owner.base58)

  const message = await solana.dispatch({ to: alpha })
  await reaches(ferry, message, 'skipped', 'denied')
  await search(page, message.signature)
  await shown('It matches deny rule')
  await shown(solana.owner.base58)
})
