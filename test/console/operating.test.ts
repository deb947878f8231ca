import { readFileSync } from 'node:fs'
import { startDevnet } from '@ferry/devnet'
import { parseEther } from 'viem'
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest'
import { SETS_PER_GROUP } from '../../apps/relayer/src/store/operator/validator-sets.ts'
import { holdToOpenApi } from '../api/described.ts'
import { reaches } from '../support/records.ts'
import { openStore } from '../support/store.ts'
import { inspectPage, launchChromium, MARKUP, openTab } from './browser.ts'
import { PAST_DELIVERIES, seedHistory } from './history.ts'

const HOUR_MS = 3_600_000

// The browser talks to a replica that only serves, so all that it shows has come through Redis.
describe('the console of a replica that does no relaying', () => {
  let devnet
  let redis
  let relayer
  let server
  let config
  let browser
  let page
  const ferries = []
  const complaints = []

  const open = (hash) => page.goto(`${server.url}/#/${hash}`)
  const shown = (text) => page.getByText(text).first().waitFor()
  const button = (name) => page.getByRole('button', { name, exact: true })
  const dispatch = (options) => devnet.alpha.dispatch({ to: devnet.beta, ...options })
  const alphaSets = async (ferry) => (await ferry.get('/v1/validators')).body.origins[0].sets
  const expireCheck = () => redis.command('DEL', `{ferry}:memo:validators:${devnet.alpha.domainId}`)

  beforeAll(async () => {
    ;[devnet, browser] = await Promise.all([startDevnet(), launchChromium()])
    const { alpha, beta } = devnet
    redis = await devnet.startRedis()
    config = {
      redisUrl: redis.url,
      chains: { beta: { spendLimit: { perDay: `${parseEther('5000')}` } } },
    }
    ;[relayer, server] = await Promise.all([
      devnet.startFerry({ config }),
      devnet.startFerry({ config: { ...config, roles: 'api' } }),
    ])
    ferries.push(server)
    await holdToOpenApi(server)
    const route = { origin: alpha.domainId, destination: beta.domainId }
    await seedHistory(redis, { ...route, app: MARKUP, costEach: parseEther('4') })
    await reaches(server, await dispatch({ gas: 200_000n }), 'final')
    page = await openTab(browser, ferries, complaints)
  })
  afterEach(() => expect(complaints.splice(0)).toEqual([]))
  afterAll(() => Promise.all([browser?.close(), devnet?.stop()]))

  test('charts the last day, for all chains or for one', async () => {
    await open('')
    const chart = (title) => page.locator('.chart', { hasText: title })
    await chart('Deliveries')
      .getByText(`${PAST_DELIVERIES + 1}`, { exact: true })
      .waitFor()
    await chart('Spend in ETH').getByText('peak 192 ETH').waitFor()
    await chart('Mean latency')
      .getByRole('img', { name: /The peak is [\d.]+ s/ })
      .waitFor()
    await inspectPage(page, 'charts')

    // As if the records of earlier deliveries had been pruned.
    await redis.command('HINCRBY', '{ferry}:delivered', 'final', '1000')
    await page.getByRole('link', { name: 'Delivered 1,001 1 still stored' }).waitFor()

    await page.getByText('Figures by hour').click()
    await page.waitForResponse(/v1\/status/)
    await page.waitForResponse(/v1\/status/)
    expect(await page.getByRole('row', { name: /48 5 s 192 ETH/ }).isVisible()).toBe(true)
    await page.getByRole('link', { name: 'to alpha' }).click()
    await chart('Deliveries').getByText('nothing yet').waitFor()
  })

  test('shows how long each key lasts, the day’s spend against its limit, and costs', async () => {
    await open('spending')
    const keys = page.getByRole('group', { name: 'Keys' })
    // 10,000 ETH, at the 110 to 120 ETH an hour of the busiest stretch that ends now.
    await keys.getByRole('row', { name: /^beta .* lasts about 3 d/ }).waitFor()
    await keys.getByRole('row', { name: /^alpha .* no recent spending/ }).waitFor()
    await page.locator('.budget', { hasText: /beta.* of 5,000 ETH · \d+%/ }).waitFor()
    await page.getByRole('cell', { name: MARKUP }).first().waitFor()
    expect(await page.locator('main img, main b').count()).toBe(0)
    const paymasters = page.getByRole('group', { name: 'Paymasters' })
    await paymasters
      .getByRole('row', { name: /^alpha .* not one of Ferry’s keys 1 0.0002 ETH 0.0002 ETH/ })
      .waitFor()
    await page.getByRole('row', { name: /^ETH alpha, beta 0.0002 ETH .* -1,8\d\d\.\d+ ETH/ }).waitFor()
    await inspectPage(page, 'spending')

    const [download] = await Promise.all([page.waitForEvent('download'), button('Download CSV').click()])
    expect(readFileSync(await download.path(), 'utf8')).toMatch(/^day,.*,"alpha","beta",/s)
    await page.getByRole('link', { name: 'Last month' }).click()
    await paymasters.getByRole('row', { name: /^alpha .* keys 0 0 ETH 0.0002 ETH/ }).waitFor()
  })

  test('pauses and resumes a chain', async () => {
    await open('controls')
    await button('Pause beta').click()
    await shown('Paused beta.')
    await relayer.waitFor('the pause', async () => (await relayer.get('/v1/status')).body.chains[1].paused)
    const message = await dispatch()
    await reaches(server, message, 'waiting', 'chain-paused')
    await devnet.waitForCheckpoints()
    await open(`message/${message.id}`)
    await page.locator('.tree').waitFor()
    expect(await page.locator('.verdict').textContent()).not.toContain('would deliver')
    await page.goBack()
    await button('Resume beta').click()
    await reaches(server, message, 'final')
  })

  test('adds a deny rule, keeps a refused one in the form, and deletes one when that is confirmed', async () => {
    const deny = button('Add the rule')
    await deny.click()
    await shown('An empty rule would deny every message.')
    await page.getByLabel('Destination').selectOption('beta')
    await page.getByLabel('Note').fill(MARKUP)
    await page.getByLabel('Sender').fill('nobody')
    await deny.click()
    const refusal = (name) => page.locator(`#${name}[aria-invalid=true] + .fault`).textContent()
    expect(await refusal('senderAddress')).toMatch(/^Sender must be/)
    await page.getByLabel('Sender').fill('')
    await page.getByLabel('Body pattern').fill('spam')
    await page.getByLabel('Message id', { exact: true }).fill(devnet.alpha.mailbox.address)
    await deny.click()
    expect(await refusal('bodyRegex')).toMatch(/^Body pattern .*hex/)
    expect(await refusal('messageId')).toMatch(/^Message id .*32 bytes/)
    await inspectPage(page, 'controls-refused')
    await page.getByLabel('Message id', { exact: true }).fill('')
    await page.getByLabel('Body pattern').fill('^dead')
    await deny.click()
    await page.getByRole('heading', { name: MARKUP }).waitFor()
    const { rules } = (await relayer.get('/v1/deny-rules')).body
    const matchingList = [{ destinationDomain: [devnet.beta.domainId], bodyRegex: '^dead' }]
    expect(rules).toEqual([expect.objectContaining({ matchingList, note: MARKUP })])
    const message = await dispatch({ body: '0xdeadbeef' })
    await reaches(server, message, 'skipped', 'denied')
    await inspectPage(page, 'controls')

    const remove = button(`Delete rule ${rules[0].id}`)
    await remove.click()
    await button('Cancel').click()
    await page.locator('dialog').waitFor({ state: 'detached' })
    expect((await relayer.get('/v1/deny-rules')).body.rules).toEqual(rules)
    await remove.click()
    await button('Delete it').click()
    await shown('There is no deny rule.')
    await reaches(server, message, 'final')
  })

  test('asks validators only when someone looks, and once for all replicas', async () => {
    await devnet.waitForCheckpoints()
    devnet.bucket.resetCounts()
    for (const path of ['status', 'activity', 'costs']) await server.get(`/v1/${path}`)
    expect(devnet.bucket.count()).toBe(0)

    // Deliveries needed three of the five, and the other two are not behind for that.
    const [set, ...others] = await alphaSets(server)
    expect(set).toMatchObject({
      threshold: '3',
      quorum: { state: 'healthy', weight: '5', spare: 2 },
      uses: [{ destination: 'beta', scope: 'default' }],
      validators: Array(5).fill({ state: 'current', unsigned: 0 }),
    })
    expect(others).toEqual([])
    expect(devnet.bucket.count()).toBeGreaterThan(0)
    devnet.bucket.resetCounts()
    expect(await alphaSets(relayer)).toEqual([set])
    expect(devnet.bucket.count()).toBe(0)
  })

  test('shows who is behind, and which quorums are close to failing', async () => {
    const { beta, validators } = devnet
    const strict = await beta.deployRecipient(await devnet.multisigIsm(beta, 'messageId', 4))
    validators[3].behave('other-root')
    validators[4].pause()
    const message = await dispatch({ recipient: strict })
    await devnet.waitForCheckpoints()
    await server.waitFor('the second set', async () => (await alphaSets(server)).length === 2)

    const stateOf = async ({ address }, indexedAt) => {
      await redis.command('HSET', `{ferry}:m:${message.id}`, 'seenAt', `${indexedAt}`)
      await expireCheck()
      const [{ validators }] = await alphaSets(server)
      return validators.find((member) => member.address === address.toLowerCase()).state
    }
    expect(await stateOf(validators[4], Date.now())).toBe('signing')
    expect(await stateOf(validators[4], Date.now() - HOUR_MS)).toBe('behind')

    await open('validators')
    const set = (text) => page.locator('.set', { hasText: text })
    await set('Default ISM on beta').getByText('3 of 5 keep up, and it needs 3. Losing one more').waitFor()
    await set('A recipient’s ISM on beta').getByText('failing').waitFor()
    const states = await set('Default ISM').locator('.member .badge').allTextContents()
    expect(states.sort()).toEqual(['bad signature', 'behind', 'current', 'current', 'current'])
    await shown('1 unsigned for 1 h')
    expect(await page.locator('.tile strong').allTextContents()).toEqual(['0', '1', '0', '2'])
    await inspectPage(page, 'validators')
  })

  test('strangers’ sets push out only each other, and a replaced set leaves', async () => {
    const { validatorSets } = await openStore(redis, 'test')
    const members = [{ address: `0x${'1'.repeat(40)}`, weight: '1' }]
    const set = (scope, n) => ({ origin: 7, destination: 8, ism: `0x${n}`, scope, threshold: '1', members })
    const listed = async () =>
      (await validatorSets.list()).flatMap(({ origin, scope, ism }) =>
        origin === 7 ? `${scope} ${ism}` : [],
      )
    await validatorSets.note(set('default', 1), Date.now() - 2 * HOUR_MS)
    await validatorSets.note({ ...set('app', 2), app: 'warp' }, Date.now() - 2 * HOUR_MS)
    for (let n = 100; n < 200; n++) await validatorSets.note({ ...set('other', n), destination: n })
    expect(await listed()).toEqual(expect.arrayContaining(['default 0x1', 'app 0x2', 'other 0x199']))
    expect(await listed()).toHaveLength(2 + SETS_PER_GROUP)

    await validatorSets.note(set('default', 3))
    expect((await listed()).filter((name) => name.startsWith('default'))).toEqual(['default 0x3'])
  })

  test('compares a dry run with the relayer that delivers', async () => {
    for (const validator of devnet.validators) validator.resume()
    const gasPaymentEnforcement = [
      { type: 'minimum', payment: `${parseEther('1')}`, matchingList: [{ bodyRegex: '^ff' }] },
      { type: 'none' },
    ]
    const dry = await devnet.startFerry({ config: { ...config, dryRun: true, gasPaymentEnforcement } })
    ferries.push(dry)
    await relayer.request('POST', '/v1/chains/beta/pause')
    const [ready, unpaid] = [await dispatch(), await dispatch({ body: '0xff' })]
    await reaches(dry, ready, 'waiting', 'dry-run')
    await reaches(dry, unpaid, 'waiting')
    await relayer.request('POST', '/v1/chains/beta/resume')

    await page.goto(dry.url)
    await shown('Ferry signs and sends nothing')
    await page.getByRole('row', { name: /^beta [1-9] [\d.]+ s 0\.\d+ ETH \d 1 \d$/ }).waitFor()
    const missed = page.getByRole('group', { name: 'What Ferry would have missed' })
    await missed
      .getByRole('row', { name: /alpha → beta gas/ })
      .getByTitle(unpaid.id)
      .waitFor()
    await inspectPage(page, 'dry-run')

    for (const hash of [
      'messages',
      `message/${ready.id}`,
      'routes',
      'validators',
      'spending',
      'controls',
      'audit',
    ]) {
      await page.goto(`${dry.url}/#/${hash}`)
      await page.waitForFunction(
        (name) => document.title.toLowerCase() === `${name} · ferry (dry run)`,
        hash.split('/')[0],
      )
      expect(await page.locator('.dry-run').isVisible()).toBe(true)
    }
  })
})
