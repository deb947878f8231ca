import { startDevnet } from '@ferry/devnet'
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest'
import { absentRecipient } from '../api/absent.ts'
import { reaches } from '../support/records.ts'
import { inspectPage, launchChromium, MARKUP, openTab } from './browser.ts'

const TOKEN = 'console-token'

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

  const listed = (count) =>
    page.waitForFunction(
      (rows) => document.querySelectorAll('[aria-label=Messages] tbody tr').length === rows,
      count,
    )
  const inspect = (name) => inspectPage(page, name)

  beforeAll(async () => {
    ;[devnet, browser] = await Promise.all([startDevnet(), launchChromium()])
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

    page = await openTab(browser, [ferry], complaints)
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
    await listed(50)
    await page.getByRole('link', { name: 'Older' }).click()
    await listed(2)
    await inspect('list')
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
    await search('0x1234')
    await shown('64 hex digits')
    const asked = page.waitForRequest(/transaction=/)
    await search('5Kd'.repeat(29))
    expect((await asked).url()).toContain(`transaction=${'5Kd'.repeat(29)}&`)
    await search(sent.batch[0].transactionHash)
    await listed(50)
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
    await button('Park it').click()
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
