// One Ferry and one day of transfers, asked about as a support engineer would. The tests run in order.
import { account, faults, sentMessages, startDevnet } from '@ferry/devnet'
import { deployWarpRoute } from '@ferry/devnet/solana'
import { pad, parseUnits, zeroAddress } from 'viem'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { openTerminal } from '../cli/terminal.ts'
import { reaches } from '../support/records.ts'
import { registryOf, tokenOf } from '../support/route-files.ts'

const ASKS_FROM = 'eth_getTransactionByHash'
const HOSTILE_SYMBOL = 'T\u001b[2J\nKN'
const [bob, carol] = ['bob', 'carol'].map((name) => ({ address: account(name).address.toLowerCase() }))

const devnet = await startDevnet({ solana: [{}] })
afterAll(() => devnet.stop())
const { alpha, beta, solana } = devnet
const owner = alpha.owner.address.toLowerCase()
const terminal = await openTerminal(devnet)

let proxy
let ferry
let config
const routers = {}
const sent = {}

async function deployPair(deploy) {
  const pair = [await deploy(alpha), await deploy(beta)]
  await pair[0].write('enrollRemoteRouter', [beta.domainId, pad(pair[1].address)])
  await pair[1].write('enrollRemoteRouter', [alpha.domainId, pad(pair[0].address)])
  return pair
}

const send = async (router, to, wallet, units) =>
  sentMessages(await router.write('transferRemote', [to.domainId, pad(wallet.address), units]))[0]
const list = async (query) => (await ferry.get(`/v1/messages?${query}`)).body
const idsFor = async (query) => (await list(query)).messages.map(({ id }) => id)
const cli = (...args) => terminal.run([...args, '--url', ferry.url])

/** Once its `from` is known. */
const transferOf = ({ id }) =>
  ferry.waitFor(`the sender of ${id}`, async () => {
    const { transfer } = (await ferry.get(`/v1/messages/${id}?live=false`)).body
    return transfer?.from && transfer
  })

beforeAll(async () => {
  const defaults = (chain) => [zeroAddress, zeroAddress, chain.owner.address]
  // Six decimals on alpha and eighteen on beta, as USDC has on Ethereum and on BNB Chain.
  routers.usdc = await deployPair(async (chain) => {
    const [decimals, scale] = chain === alpha ? [6, 10n ** 12n] : [18, 1n]
    const router = await chain.deploy('HypERC20', [decimals, scale, 1n, chain.mailbox])
    await router.write('initialize', [parseUnits('1000', decimals), 'USD Coin', 'USDC', ...defaults(chain)])
    return router
  })
  routers.nft = await deployPair(async (chain) => {
    const router = await chain.deploy('HypERC721', [chain.mailbox])
    await router.write('initialize', [chain === alpha ? 9n : 0n, 'Ape', 'APE', ...defaults(chain)])
    return router
  })
  routers.solana = await deployWarpRoute([alpha, 'collateral'], [solana, 'synthetic'])
  const registry = registryOf({
    'USDC/test': [
      tokenOf(alpha, routers.usdc[0], { symbol: 'USDC', decimals: 6, scale: 1e12 }),
      tokenOf(beta, routers.usdc[1], { symbol: 'USDC', decimals: 18 }),
    ],
    'APE/test': [alpha, beta].map((chain, at) =>
      tokenOf(chain, routers.nft[at], { symbol: 'APE', decimals: 0 }),
    ),
    'TKN/solana': [alpha, solana].map((chain, at) =>
      tokenOf(chain, routers.solana[at], { symbol: HOSTILE_SYMBOL }),
    ),
  })
  config = { registry }
  proxy = await devnet.proxy(alpha)
  ferry = await devnet.startFerry({ config })
})

test('a transfer is delivered while its origin fails to say who sent it, and gets its `from` later', async () => {
  const failure = proxy.add(
    faults.rewrite(() => null),
    { method: ASKS_FROM },
  )
  sent.first = await send(routers.usdc[0], beta, bob, 250_000_000n)
  const { transfer } = await reaches(ferry, sent.first, 'final')
  expect(transfer).toEqual({ route: 'USDC/test', symbol: 'USDC', amount: '250', to: bob.address })
  expect(await routers.usdc[1].read('balanceOf', [bob.address])).toBe(parseUnits('250', 18))
  expect(await idsFor(`account=${bob.address}`)).toEqual([sent.first.id])
  await ferry.waitFor('the question', () => proxy.count(ASKS_FROM) > 0)
  failure.remove()
  expect((await transferOf(sent.first)).from).toBe(owner)
})

test('amounts are whole tokens each way, wallets have their chain’s form, and `from` costs one call', async () => {
  proxy.resetCounts()
  const monitor = terminal.start(['monitor'], { config })
  await monitor.waitFor('every chain', () => monitor.tail().match(/Following/g)?.length === 3)
  sent.back = await send(routers.usdc[1], alpha, carol, parseUnits('0.5', 18))
  await monitor.waitFor('its line', () =>
    monitor.tail().includes(`0.5 USDC from ${beta.owner.address.toLowerCase()} to ${carol.address}`),
  )
  await monitor.stop()

  const [onAlpha, onSolana] = routers.solana
  sent.plain = await alpha.dispatch({ to: beta, body: `${pad(bob.address)}${'00'.repeat(32)}` })
  sent.nft = await send(routers.nft[0], beta, bob, 7n)
  sent.out = await onAlpha.transfer(onSolana, solana.owner, 1_500_000_000n)
  await devnet.waitForDelivery(sent.out)
  sent.home = await onSolana.transfer(onAlpha, carol, 1n)

  expect(await transferOf(sent.back)).toMatchObject({ amount: '0.5', to: carol.address })
  expect(await transferOf(sent.nft)).toEqual({
    route: 'APE/test',
    symbol: 'APE',
    tokenId: '7',
    from: owner,
    to: bob.address,
  })
  expect(await transferOf(sent.out)).toMatchObject({ amount: '1.5', from: owner, to: solana.owner.base58 })
  expect(await transferOf(sent.home)).toMatchObject({
    amount: '0.000000001',
    from: solana.owner.base58,
    to: carol.address,
  })
  expect((await reaches(ferry, sent.plain, 'final')).transfer).toBeUndefined()
  expect(proxy.count(ASKS_FROM)).toBe(2)
})

test('an account finds its messages as a wallet, a sender or a recipient, with any other filter', async () => {
  for (const message of Object.values(sent)) await reaches(ferry, message, 'final')
  const cases = {
    [`account=${bob.address}`]: ['nft', 'first'],
    [`account=${solana.owner.base58}`]: ['home', 'out'],
    [`account=${routers.usdc[1].address}&route=USDC/test`]: ['back', 'first'],
    [`account=${beta.recipient.address}`]: ['plain'],
    [`account=${alpha.owner.address}&destination=solana`]: ['out'],
    [`account=${carol.address}&route=usdc/TEST&state=final`]: ['back'],
    [`account=${bob.address}&transaction=${sent.nft.transactionHash}`]: ['nft'],
    'route=TKN/solana': ['home', 'out'],
    'route=TKN/solana&state=waiting': [],
  }
  for (const [query, names] of Object.entries(cases))
    expect((await idsFor(query)).sort(), query).toEqual(names.map((name) => sent[name].id).sort())
})

test('an empty answer says how far back the records go, and a mistake is named', async () => {
  const { messages, horizon } = await ferry.waitFor('the time of the first block', async () => {
    const page = await list(`account=${account('nobody').address}&origin=alpha`)
    return page.horizon.since && page
  })
  expect([messages, horizon.since <= (await reaches(ferry, sent.first, 'final')).seenAt]).toEqual([[], true])
  expect((await list(`account=${bob.address}`)).horizon).toBeUndefined()
  expect((await list('account=0x12')).message).toContain('20 or 32 bytes in hex, base58 or bech32')

  const [wallet, typo] = await Promise.all([
    cli('messages', '--recipient', bob.address),
    cli('messages', '--route', 'USDC/tset'),
  ])
  expect(wallet.stdout).toMatch(
    new RegExp(`^No message matches.\n.*--account ${bob.address}.\n.*records go back .*to 2`),
  )
  expect([typo.code, typo.stderr]).toEqual([2, expect.stringContaining('Did you mean USDC/test?')])
})

test('the commands say what moved, with or without a relayer, and a symbol cannot steer the terminal', async () => {
  const words = `250 USDC from ${owner} to ${bob.address}`
  const { transactionHash, blockNumber } = sent.first
  const [listed, explained, scanned, relayed] = await Promise.all([
    cli('messages', '--account', owner),
    terminal.run(['explain', transactionHash, '--no-relayer'], { config }),
    terminal.json(['scan', '--chain', 'alpha', '--from', blockNumber, '--to', blockNumber], { config }),
    terminal.json(['relay', transactionHash], { config, key: devnet.relayer }),
  ])
  expect(listed.stdout).toContain(words)
  expect(listed.stdout).toContain(`APE #7 from ${owner}`)
  expect(listed.stdout).toContain('1.5 T\\u{1b}[2J\\u{a}KN from')
  expect(explained.stdout).toContain(`Transfer  ${words}, on USDC/test`)
  const transfer = await transferOf(sent.first)
  for (const { messages } of [scanned, relayed]) expect(messages).toMatchObject([{ transfer }])
})
