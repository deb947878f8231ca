import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import axe from 'axe-core'
import { chromium } from 'playwright-core'
import { expect } from 'vitest'

export const MARKUP = '<img src=x onerror="document.title=1"><b>bold</b>'
/** A folder to save screenshots in. Its message-light.png is docs/console.png. */
const SCREENSHOTS = process.env.FERRY_SCREENSHOTS
const PHONE_WIDTH = 340

/** The system's own browser, so that no test downloads one. */
export function launchChromium() {
  const candidates = (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, 'chromium'))
  const executablePath = candidates.find(existsSync)
  if (!executablePath) throw new Error('There is no chromium on PATH. `npm test` installs it.')
  return chromium.launch({ executablePath })
}

/** `complaints` collects script errors, breaches of the security policy, and requests to any but these Ferries. */
export async function openTab(browser, ferries, complaints) {
  const page = await browser.newPage({
    viewport: { width: 1_240, height: 720 },
    deviceScaleFactor: SCREENSHOTS ? 1.5 : 1,
  })
  page.setDefaultTimeout(60_000)
  await page.addInitScript(axe.source)
  const isOwn = (address) => ferries.some(({ url }) => new URL(address).origin === url)
  page.on('pageerror', (error) => complaints.push(error.message))
  page.on('request', (request) => isOwn(request.url()) || complaints.push(request.url()))
  page.on('console', (line) => line.text().startsWith('Failed to load') || complaints.push(line.text()))
  return page
}

/** Checks the page as it stands, in both colour schemes and at a phone's width. */
export async function inspectPage(page, name) {
  const capture = (suffix) =>
    SCREENSHOTS && page.screenshot({ path: join(SCREENSHOTS, `${name}-${suffix}.png`), fullPage: true })
  for (const colorScheme of ['dark', 'light']) {
    await page.emulateMedia({ colorScheme })
    await capture(colorScheme)
    const options = { preload: false, ...(colorScheme === 'dark' && { runOnly: ['color-contrast'] }) }
    const { violations } = await page.evaluate((options) => globalThis.axe.run(options), options)
    expect(violations.map(({ id, nodes }) => `${colorScheme} ${id} ${nodes[0].html}`)).toEqual([])
  }
  const viewport = page.viewportSize()
  await page.setViewportSize({ width: PHONE_WIDTH, height: 800 })
  await capture('phone')
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE_WIDTH)
  // The header has two rows.
  expect((await page.locator('.top').boundingBox()).height).toBeLessThan(100)
  await page.setViewportSize(viewport)
}

/** Searches from the keyboard. */
export async function search(page, text) {
  await page.locator('#view').focus()
  await page.keyboard.press('/')
  await page.keyboard.insertText(text)
  await page.keyboard.press('Enter')
}

/** Waits until the list of messages has this many rows. */
export function listed(page, count) {
  const hasRows = (rows) => document.querySelectorAll('[aria-label=Messages] tbody tr').length === rows
  return page.waitForFunction(hasRows, count)
}
