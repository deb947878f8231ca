import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import { startDevnet } from '@ferry/devnet'
import axe from 'axe-core'
import { chromium } from 'playwright-core'
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest'
import { absentRecipient } from '../api/absent.ts'
import { reaches } from '../support/records.ts'
import { findChromium } from './chromium.ts'

const TOKEN = 'console-token'
const MARKUP = '<img src=x onerror="document.title=1"><b>bold</b>'
/** A folder for a screenshot of each page. docs/console.png is one of them. */
const SCREENSHOTS = process.env.FERRY_SCREENSHOTS

describe('the console', () => {
  let devnet
  let ferry
  let browser
  let page
  let switchable
  const sent = {}
  const complaints = []

  const open = (hash) => page.goto(`${ferry.url}/#/${hash}`)
  const shown = (text) => page.getByText(text).first().waitFor()
  const button = (name) => page.getByRole('button', { name, exact: true })
  const stored = {
    get: (path) => ferry.get(path, { authorization: `Bearer ${TOKEN}` }),
    waitFor: (...args) => ferry.waitFor(...args),
  }

  /** Checks the page as it stands, in both colour schemes and at a phone's width. */
  async function inspect(name) {
    const capture = (suffix) =>
      SCREENSHOTS && page.screenshot({ path: join(SCREENSHOTS, `${name}-${suffix}.png`), fullPage: true })
    for (const colorScheme of ['dark', 'light']) {
      await page.emulateMedia({ colorScheme })
      const options = { preload: false, ...(colorScheme === 'dark' && { runOnly: ['color-contrast'] }) }
      const { violations } = await page.evaluate((options) => globalThis.axe.run(options), options)
      expect(violations.map(({ id, nodes }) => `${colorScheme} ${id} ${nodes[0].html}`)).toEqual([])
      await capture(colorScheme)
    }
    const viewport = page.viewportSize()
    await page.setViewportSize({ width: 390, height: 800 })
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390)
    await capture('phone')
    await page.setViewportSize(viewport)
  }

  beforeAll(async () => {
    if (SCREENSHOTS) mkdirSync(SCREENSHOTS, { recursive: true })
    ;[devnet, browser] = await Promise.all([
      startDevnet(),
      chromium.launch({ executablePath: findChromium() }),
    ])
    const { alpha, beta, validators } = devnet
    ferry = await devnet.startFerry({ config: { adminToken: TOKEN } })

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

    page = await browser.newPage({
      viewport: { width: 1_240, height: 720 },
      deviceScaleFactor: SCREENSHOTS ? 1.5 : 1,
    })
    page.setDefaultTimeout(60_000)
    await page.addInitScript(axe.source)
    page.on('pageerror', (error) => complaints.push(error.message))
    page.on('request', (request) => request.url().startsWith(ferry.url) || complaints.push(request.url()))
    page.on('console', (line) => line.text().startsWith('Failed to load') || complaints.push(line.text()))
  })
  afterEach(() => expect(complaints.splice(0)).toEqual([]))
  afterAll(() => Promise.all([browser?.close(), devnet?.stop()]))

  test('asks for the token, refuses a wrong one, and keeps the right one over a reload', async () => {
    await open('')
    await page.getByLabel('Admin token').waitFor()
    await page.keyboard.type('wrong\n')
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

  test('a reason leads to its messages, a page at a time', async () => {
    await page.getByRole('link', { name: 'recipient has no code' }).click()
    await button('Retry these 50').waitFor()
    await page.getByRole('link', { name: 'Older' }).click()
    await button('Retry these 2').waitFor()
    await inspect('list')
    await button('Retry these 2').click()
    await shown('Retrying 2 messages.')
  })

  test('searches by id or by transaction, from the keyboard', async () => {
    const search = async (text) => {
      await page.locator('#view').focus()
      await page.keyboard.press('/')
      await page.keyboard.press('ControlOrMeta+a')
      await page.keyboard.insertText(text)
      await page.keyboard.press('Enter')
    }
    await search('0x1234')
    await shown('64 hex digits')
    await search('ab'.repeat(32))
    await shown('No stored message has this id or transaction')
    await search(sent.batch[0].transactionHash)
    await button('Retry these 50').waitFor()
    await search(` ${sent.delivered.transactionHash.toUpperCase()} `)
    await shown('Ferry delivered it.')
    expect(await button('Park').count()).toBe(0)
    await search(sent.unsigned.id)
    await shown(sent.unsigned.id)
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

  test('parks, unparks and retries', async () => {
    await button('Park').press('Enter')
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
    expect(await page.getByText(sent.unsigned.id).count()).toBe(1)
  })
})
