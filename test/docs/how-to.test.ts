import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { account, startDevnet, startProxy } from '@ferry/devnet'
import { deployWarpRoute } from '@ferry/devnet/solana'
import { formatEther, parseEther } from 'viem'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { RELEASES } from '../released/releases.ts'
import { reaches } from '../support/records.ts'
import { registryOf, tokenOf } from '../support/route-files.ts'
import { receiverFor } from '../webhooks/receivers.ts'
import { newOperator } from './operator.ts'
import { blocksOf, read } from './page.ts'

const SECTIONS = new Map(
  read('docs/how-to.md')
    .split('\n## ')
    .slice(1)
    .map((section) => [section.split('\n')[0], section]),
)
const tested = new Set()

let devnet
beforeAll(async () => {
  devnet = await startDevnet({ chains: [{}, {}, {}] })
})
afterAll(() => devnet?.stop())

/** Tests the section with this title. `follow` gets a new operator and its blocks in order, and must use them all. */
function recipe(title, follow, name = title) {
  tested.add(title)
  test(name, async (context) => {
    const blocks = blocksOf(SECTIONS.get(title), '(?:sh|yaml)')
    const operator = await newOperator(context, devnet)
    await follow(operator, blocks)
    expect(blocks.filter((block) => !operator.used.has(block))).toEqual([])
  })
}

test('each recipe of the page is tested', () => {
  expect(tested).toEqual(new Set(SECTIONS.keys()))
})

recipe('Find a transfer', async (operator, [search, explain]) => {
  const { alpha, beta } = devnet
  const [here, there] = await deployWarpRoute([alpha, 'collateral'], [beta, 'synthetic'])
  const registry = registryOf({ 'TKN/bridge': [tokenOf(alpha, here), tokenOf(beta, there)] })
  operator.configure({
    registry,
    whitelist: [{ recipientAddress: there.address }],
    gasPaymentEnforcement: [{ type: 'minimum', payment: `${parseEther('1')}` }],
  })
  const ferry = await operator.startFerry()
  const wallet = account('wallet')
  const wanted = await here.transfer(there, wallet, 2_500_000_000n)
  const other = await here.transfer(there, account('another wallet'), 1n)
  for (const message of [wanted, other]) await reaches(ferry, message, 'waiting')

  const listed = await operator.run(search, { wallet: wallet.address })
  expect(listed).toContain('2.5 TKN')
  expect(listed.match(/^0x\w{64}/gm)).toEqual([wanted.id])
  for (const key of [wanted.id, wanted.transactionHash])
    expect(await operator.run(explain, { 'id or hash': key })).toMatch(
      new RegExp(`${wanted.id}.*^State +waiting \\(gas-.*^Unblock `, 'ms'),
    )
})

recipe('Fund a key', async (operator, [find, check]) => {
  const { signer } = operator
  await devnet.beta.setBalance(signer, 0n)
  const ferry = await operator.startFerry()
  const message = await operator.send()
  await reaches(ferry, message, 'waiting', 'signer-unfunded')

  const found = await operator.run(find, {}, 1)
  expect(found).toContain(message.id)
  expect(found).toMatch(new RegExp(`PROBLEM +balance +${signer.address} has 0 ETH`, 'i'))

  await devnet.beta.setBalance(signer, parseEther('7'))
  await reaches(ferry, message, 'final')
  expect(await operator.run(check)).toMatch(new RegExp(`^beta +${signer.address} +(7|6\\.9\\d*) ETH`, 'im'))
})

recipe('Rotate a key', async (operator, [key, reload]) => {
  const next = account('rotated key')
  for (const chain of devnet.chains) await chain.setBalance(next)
  const ferry = await operator.startFerry()
  await reaches(ferry, await operator.send(), 'final')

  operator.edit(key, { 'new key': next.key })
  const printed = await operator.run(reload)
  expect(printed).toContain('Changed: chains.alpha.signers, chains.beta.signers')
  expect(printed).toMatch(new RegExp(next.address, 'i'))
  const message = await operator.send()
  await reaches(ferry, message, 'final')
  expect((await devnet.beta.audit(next)).delivered).toEqual([message.id])
})

recipe('Replace an RPC', async (operator, [urls, reload]) => {
  const ferry = await operator.startFerry()
  const endpoint = await startProxy(devnet.beta.url)
  onTestFinished(() => endpoint.stop())

  operator.edit(urls, { chain: 'beta', url: devnet.alpha.url })
  expect(await operator.run(reload, {}, 1)).toContain('nothing has changed')
  operator.edit(urls, { chain: 'beta', url: endpoint.url })
  expect(await operator.run(reload)).toContain('Changed: chains.beta.rpcUrls')
  await reaches(ferry, await operator.send(), 'final')
  expect(endpoint.count('eth_sendRawTransaction')).toBeGreaterThan(0)
})

recipe('Add a chain', async (operator, [settings, reload]) => {
  const gamma = devnet.chain('gamma')
  const ferry = await operator.startFerry()
  const message = await gamma.dispatch({ to: devnet.beta, recipient: operator.recipient })

  operator.edit(settings, {
    'your chains': 'alpha, beta',
    chain: 'gamma',
    url: gamma.url,
    limit: parseEther('1'),
  })
  expect(await operator.run(reload)).toContain('Added: gamma')
  await reaches(ferry, message, 'final')
})

for (const { name, entry } of RELEASES)
  recipe(
    'Upgrade',
    async (operator, [check, stop, start]) => {
      const { beta } = devnet
      const old = await operator.startFerry({ entry })
      const before = await operator.send()
      await reaches(old, before, 'final')
      const denied = account('denied').address.slice(2).toLowerCase()
      await old.post('/v1/deny-rules', { matchingList: [{ senderAddress: `0x${denied}` }] })
      await operator.run(check)
      expect(readFileSync(join(operator.cwd, 'before-upgrade.jsonl'), 'utf8').toLowerCase()).toContain(denied)

      await beta.setMining('manual')
      const inFlight = await operator.send()
      try {
        await reaches(old, inFlight, 'submitted')
        await operator.run(stop, { pid: old.pid })
        expect((await old.exited).code).toBe(0)
      } finally {
        await beta.setMining('auto')
        await beta.mine()
      }

      const ferry = operator.start(start)
      const sent = [before, inFlight, await operator.send()]
      for (const { id } of sent)
        await ferry.waitFor(`${id} to be Ferry's own final delivery`, async () => {
          // The new process listens where the old one did.
          const { body } = await old.get(`/v1/messages/${id}?live=false`)
          return body.state === 'final' && body.delivery.by === 'ferry'
        })
      const { transactions } = await beta.audit(operator.signer)
      expect(transactions.flatMap(({ carried }) => carried)).toEqual(sent.map(({ id }) => id))
    },
    `Upgrade from ${name}`,
  )

recipe('Get notified', async (operator, [webhooks, turnOn]) => {
  const slack = await receiverFor({ onTestFinished }, 'slack')
  const titles = () => slack.taken.map(({ text }) => text.split('\n')[0])
  operator.configure({ webhookHoldSeconds: 1 })
  const ferry = await operator.startFerry()

  operator.edit(webhooks, { url: slack.webhook.url })
  await operator.run(turnOn)
  expect(titles()[0]).toBe('FIRING FerryTest')

  await devnet.beta.setBalance(operator.signer, 0n)
  await operator.send()
  await ferry.waitFor('the notice', () => titles().includes('FIRING FerrySignerBlocked'))
})

recipe('Close the month', async (operator, [report, preview, collect]) => {
  const { alpha, beta } = devnet
  const paymaster = alpha.interchainGasPaymaster
  const ferry = await operator.startFerry()
  await reaches(
    ferry,
    await alpha.dispatch({ to: beta, recipient: operator.recipient, gas: 10n ** 9n }),
    'final',
  )
  const held = await alpha.balance(paymaster)
  await ferry.waitFor(
    'the income',
    async () => (await ferry.get('/v1/costs')).body.totals[0].income === `${held}`,
  )

  const month = new Date().toISOString().slice(0, 7)
  expect(await operator.run(report, { month })).toMatch(
    /^ETH +alpha, beta +1[\d.]* ETH +0\.\d+ ETH +[\d.]+ ETH/m,
  )
  const saved = (name) => readFileSync(join(operator.cwd, name), 'utf8')
  expect(saved('costs.csv')).toMatch(/"alpha","beta","Unknown",1,1,"ETH"/)
  expect(saved('income.csv')).toContain(`,${formatEther(held)},"ETH"`)

  expect(await operator.run(preview)).toContain('Worth claiming')
  expect(await alpha.balance(paymaster)).toBe(held)
  expect(await operator.run(collect)).toContain('Claimed.')
  expect(await alpha.balance(paymaster)).toBe(0n)
})

recipe('Back up and restore', async (operator, [backUp, restore]) => {
  await operator.recipient.write('panic')
  const ferry = await operator.startFerry()
  const parked = await operator.send()
  await reaches(ferry, parked, 'waiting')
  await operator.run(`ferry park ${parked.id} --note disputed`)
  await operator.run(backUp)
  await operator.run(backUp)
  await ferry.stop()
  await operator.redis.command('flushall')
  await operator.recipient.write('accept')

  operator.start(restore)
  await devnet.waitForDelivery(await operator.send())
  expect(await operator.run(`ferry explain ${parked.id}`)).toMatch(/^State +parked.*disputed/ms)
  expect(await devnet.beta.delivered(parked.id)).toBe(false)
})
