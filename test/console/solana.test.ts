import { startDevnet } from '@ferry/devnet'
import { deployWarpRoute, randomPubkey, SOL } from '@ferry/devnet/solana'
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest'
import { reaches } from '../support/records.ts'
import { inspectPage, launchChromium, openTab } from './browser.ts'

let devnet
let ferry
let browser
let page
const complaints = []

const open = (hash) => page.goto(`${ferry.url}/#/${hash}`)
const shown = (text) => page.getByText(text).first().waitFor()

beforeAll(async () => {
  ;[devnet, browser] = await Promise.all([startDevnet({ solana: [{}] }), launchChromium()])
  ferry = await devnet.startFerry({
    env: { HYP_RELAYCHAINS: 'alpha,solana' },
    config: { chains: { solana: { index: { interval: 0.2 } } } },
  })
  page = await openTab(browser, [ferry], complaints)
})
afterEach(() => expect(complaints.splice(0)).toEqual([]))
afterAll(() => Promise.all([browser?.close(), devnet?.stop()]))

test('a transfer to Solana shows its accounts and signature in base58, and its cost in SOL', async () => {
  const { alpha, solana } = devnet
  const [here, there] = await deployWarpRoute([alpha, 'native'], [solana, 'synthetic'])
  const wallet = randomPubkey()
  const message = await here.transfer(there, wallet, SOL)
  const { recipient } = await reaches(ferry, message, 'final')
  const [{ signature }] = solana.audit().transactions
  await open(`message/${message.id}`)
  for (const text of [recipient, wallet.base58, signature, solana.multisigIsm.base58.slice(0, 8)])
    await shown(text)
  await shown(/^0\.00\d+ SOL$/)
  const text = await page.locator('#view').textContent()
  for (const { address } of [solana.relayer, solana.multisigIsm])
    expect(text).not.toContain(address.slice(0, 8))
  await inspectPage(page, 'solana-message')
  await open('spending')
  await shown(solana.relayer.base58.slice(0, 8))
  await inspectPage(page, 'solana-spending')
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
  await inspectPage(page, 'solana-controls')
  expect((await ferry.get('/v1/audit')).body.entries[0].request).toContain(solana.owner.base58)

  const message = await solana.dispatch({ to: alpha })
  await reaches(ferry, message, 'skipped', 'denied')
  await page.getByRole('searchbox').fill(message.signature)
  await page.keyboard.press('Enter')
  await shown('It matches deny rule')
  await shown(solana.owner.base58)
})
