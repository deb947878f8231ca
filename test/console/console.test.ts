import { faults, startDevnet } from '@ferry/devnet'
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest'
import { absentRecipient } from '../api/absent.ts'
import { reaches } from '../support/records.ts'
import { inspectPage, launchChromium, listed, MARKUP, openTab, search } from './browser.ts'

const TOKEN = 'console-token'
const STRANGER = `0x${'12'.repeat(20)}`

describe('the console', () => {
  let devnet
  let ferry
  let browser
  let page
  let switchable
  let alphaRpc
  const sent = {}
  const complaints = []

  const open = (hash) => page.goto(`${ferry.url}/#/${hash}`)
  const shown = (text) => page.getByText(text).first().waitFor()
  const button = (name) => page.getByRole('button', { name, exact: true })
  const stored = {
    get: (path) => ferry.get(path, { authorization: `Bearer ${TOKEN}` }),
    post: (path, body) => ferry.request('POST', path, body, { authorization: `Bearer ${TOKEN}` }),
    waitFor: (...args) => ferry.waitFor(...args),
  }

  const inspect = (name) => inspectPage(page, name)

  beforeAll(async () => {
    ;[devnet, browser] = await Promise.all([startDevnet(), launchChromium()])
    const { alpha, beta, validators } = devnet
    alphaRpc = await devnet.proxy(alpha)
    const chains = { alpha: { rpcUrls: [{ http: alphaRpc.url }] } }
    ferry = await devnet.startFerry({ config: { adminToken: TOKEN, chains } })

    switchable = await beta.deploySwitchableRecipient()
    await switchable.write('revertWith', [MARKUP])
    sent.reverting = await alpha.dispatch({ to: beta, recipient: switchable, body: MARKUP })
    sent.delivered = await beta.dispatch({ to: alpha })
    sent.batch = await beta.dispatchMany({ to: alpha, recipient: absentRecipient(alpha, 'batch'), count: 52 })
    await devnet.waitForCheckpoints()

    const pausable = await beta.deploy('PausableIsm', [beta.owner.address])
    const both = await beta.deployAggregationIsm(
      [await devnet.multisigIsm(beta, 'messageId', 4), pausable],
      2,
    )
    const recipient = await beta.deployRecipient(await beta.deployRoutingIsm([[alpha, both]]))
    for (const validator of validators.slice(3)) validator.pause()
    sent.unsigned = await alpha.dispatch({ to: beta, recipient, body: 'Hello from alpha', gas: 250_000n })
    await devnet.waitForCheckpoints()
    await reaches(stored, sent.delivered, 'final')
    for (const message of [sent.reverting, sent.unsigned, ...sent.batch])
      await reaches(stored, message, 'waiting')

    page = await openTab(browser, [ferry], complaints)
  })
  afterEach(() => expect(complaints.splice(0)).toEqual([]))
  afterAll(() => Promise.all([browser?.close(), devnet?.stop()]))

  test('asks for the token, refuses a wrong one, and keeps the right one over a reload', async () => {
    await open('')
    await page.getByLabel('Admin token').waitFor()
    await page.keyboard.type('Bearer wrong\n')
    await shown('A token has no spaces.')
    await page.getByLabel('Admin token').fill('wrong')
    await page.keyboard.press('Enter')
    await shown('That token was refused.')
    await inspect('token')
    await page.getByLabel('Admin token').fill(TOKEN)
    await page.keyboard.press('Enter')
    await shown('Waiting, by reason')
    await page.reload()
    await shown('Waiting, by reason')
    expect(page.url()).not.toContain(TOKEN)
  })

  test('shows chains with lag and balance, and waiting messages by reason', async () => {
    const beta = page.getByRole('row', { name: /^beta/ })
    await beta.getByText('10,000 ETH').waitFor()
    await beta.getByText('0 blocks').waitFor()
    const group = (text) => page.locator('.group', { hasText: text })
    expect(await group('recipient has no code').locator('.count').textContent()).toBe('52')
    await group('delivery reverts').getByText(MARKUP).waitFor()
    await inspect('overview')
  })

  test('a reason leads to its messages, a page at a time, and Back keeps the place', async () => {
    await page.getByRole('link', { name: 'recipient has no code' }).click()
    await listed(page, 50)
    const link = page.locator('tbody th a').nth(40)
    const id = await link.getAttribute('title')
    await link.scrollIntoViewIfNeeded()
    const place = await page.evaluate(() => scrollY)
    expect(place).toBeGreaterThan(720)
    await link.click()
    await shown('To unblock it')
    expect(await page.evaluate(() => scrollY)).toBe(0)
    await page.goBack()
    await listed(page, 50)
    expect(await page.evaluate(() => [scrollY, document.activeElement.title])).toEqual([place, id])

    await page.getByRole('link', { name: 'Older' }).click()
    await listed(page, 2)
    await inspect('list')
  })

  test('parks all that a filter matches, after it has shown their count', async () => {
    const parked = async () => (await stored.get('/v1/messages?state=parked')).body.messages
    await button('Park all…').click()
    await shown('This changes 52 messages.')
    expect(await parked()).toEqual([])
    await page.getByLabel('Note').fill(MARKUP)
    await inspect('park-all')
    await button('Park 52 messages').click()
    await shown('Parked 52 messages.')
    expect((await parked()).map(({ detail }) => detail)).toEqual(
      Array(52).fill(expect.stringContaining(MARKUP)),
    )
  })

  test('keeps filters in the URL, and says how far back an empty answer looked', async () => {
    await open('messages')
    await page.getByLabel('Origin', { exact: true }).selectOption('alpha')
    await listed(page, 2)
    await page.getByLabel('Reason').selectOption('delivery-reverts')
    await listed(page, 1)
    expect(new URL(page.url()).hash).toBe('#/messages?origin=alpha&reason=delivery-reverts')
    await page.reload()
    await listed(page, 1)
    await button('Unpark all…').click()
    await shown('This changes no message.')
    expect(await page.getByRole('dialog').getByRole('button').allTextContents()).toEqual(['Cancel'])
    await page.keyboard.press('Escape')

    await page.getByLabel('Account').fill('nobody')
    await page.keyboard.press('Enter')
    await shown(/account must be/)
    await page.getByLabel('Account').fill(STRANGER)
    await page.keyboard.press('Enter')
    await shown('No stored message matches.')
    const { horizon } = (await stored.get(`/v1/messages?account=${STRANGER}`)).body
    await shown(horizon.detail.split(/[`\d]/)[0])
  })

  test('searches by address, transaction or id, from the keyboard', async () => {
    await search(page, '0x1234')
    await shown('64 hex digits')
    await search(page, 'ab'.repeat(32))
    await shown('No stored message has this address, id or transaction.')
    expect(await page.locator('.empty > p').textContent()).not.toBe('')
    await inspect('no-match')
    await search(page, sent.batch[0].transactionHash)
    await listed(page, 50)
    await search(page, switchable.address)
    await listed(page, 1)
    await search(page, ` ${sent.delivered.transactionHash.toUpperCase()} `)
    await shown('Ferry delivered it.')
    expect(await button('Park').count()).toBe(0)
    // The search page has given way, so Back passes over it.
    await page.goBack()
    await listed(page, 1)

    await open(`message/${STRANGER.padEnd(66, '0')}`)
    await page.getByRole('alert').locator('code', { hasText: 'ferry explain' }).waitFor()
    expect(await page.getByRole('alert').textContent()).not.toContain('`')
    await search(page, sent.unsigned.id)
    await page.getByRole('heading', { name: 'alpha → beta' }).waitFor()
  })

  test('draws the ISM tree with each validator, and the timeline', async () => {
    await page.locator('.validator', { hasText: 'signed' }).nth(2).waitFor()
    const states = await page.locator('.tree > ul > li > ul > li > ul > .validator .badge').allTextContents()
    expect(states.sort()).toEqual(['behind', 'behind', 'signed', 'signed', 'signed'])
    expect(await page.locator('.module').count()).toBe(4)
    const steps = await page.locator('.step > span').allTextContents()
    expect([steps[0], steps.at(-1)]).toEqual(['pending', 'waiting awaiting signatures'])
    await shown('250,000 gas, in 1 payment')
    await inspect('message')
  })

  test('keeps the focus through a refresh', async () => {
    await button('Park').focus()
    for (let refreshes = 0; refreshes < 2; refreshes++) await page.waitForResponse(/live=false/)
    expect(await page.evaluate(() => document.activeElement.textContent)).toBe('Park')
  })

  test('shows markup in a body and in a revert reason as text', async () => {
    await open(`message/${sent.reverting.id}`)
    await page.locator('.verdict', { hasText: MARKUP }).waitFor()
    await page.locator('.tree').waitFor()
    expect(await page.getByLabel('Body as text').textContent()).toBe(MARKUP)
    expect(await page.locator('main img, main b').count()).toBe(0)
    expect(await page.title()).toBe('Message · Ferry')
    await inspect('revert')
  })

  test('an address leads to its messages', async () => {
    await page.getByRole('link', { name: switchable.address }).click()
    await listed(page, 1)
    await page.getByTitle(sent.reverting.id).click()
    await page.locator('.verdict').waitFor()
  })

  test('parks with a note, unparks and retries', async () => {
    await button('Park').press('Enter')
    await page.getByLabel('Note').fill('Until the app is fixed')
    await page.keyboard.press('Enter')
    await page.locator('.verdict', { hasText: 'Until the app is fixed' }).waitFor()
    await reaches(stored, sent.reverting, 'parked')
    await switchable.write('accept')
    await button('Unpark').click()
    await shown('Ferry delivered it.')

    await open(`message/${sent.unsigned.id}`)
    const { since } = await reaches(stored, sent.unsigned, 'waiting')
    await button('Retry').click()
    await shown('Retrying 1 message.')
    expect((await reaches(stored, sent.unsigned, 'waiting')).since).toBeGreaterThan(since)
  })

  test('the audit page lists those changes with their notes, and no preview', async () => {
    await page.getByRole('link', { name: 'Audit' }).click()
    await shown('Parked 52 messages')
    expect(await page.locator('.audit strong').allTextContents()).toEqual([
      'Retried 1 message',
      'Unparked 1 message',
      'Parked 1 message',
      'Parked 52 messages',
    ])
    expect(await page.locator('.note').allTextContents()).toEqual(['Until the app is fixed', MARKUP])
    await page.getByText('Request and reply').last().click()
    await inspect('audit')
  })

  test('a timeline that was shortened says so', async () => {
    const ids = [sent.batch[0].id]
    for (let round = 0; round < 13; round++)
      for (const verb of ['unpark', 'park']) await stored.post(`/v1/messages/${verb}`, { ids })
    await open(`message/${ids[0]}`)
    await shown(/^\d+ steps that Ferry did not keep$/)
  })

  test('readings from a chain whose RPC is down show that they are old', async () => {
    await open('')
    const ages = (name) => page.getByRole('row', { name }).locator('small', { hasText: /^read \d+ \w+ ago$/ })
    await ages(/^beta/).nth(1).waitFor()
    alphaRpc.add(faults.httpError(503))
    await page.getByRole('row', { name: /^alpha.*unreachable/ }).waitFor()
    expect(
      await ages(/^alpha/)
        .and(page.locator('.old'))
        .count(),
    ).toBe(2)
    await inspect('rpc-down')
  })

  test('is served with a policy under which no string can become markup', async () => {
    const attempt = page.evaluate(() => {
      document.body.innerHTML = '<b>bold</b>'
    })
    await expect(attempt).rejects.toThrow('TrustedHTML')
    await expect.poll(() => complaints.splice(0).length, { timeout: 60_000 }).toBeGreaterThan(0)
  })

  test('says so when Ferry stops answering, and keeps what it showed', async () => {
    await ferry.kill()
    await shown('Ferry does not answer')
    expect(await page.getByTitle(sent.unsigned.id).count()).toBe(1)
  })
})
