import { writeFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { Child, reservePort, sentMessages, startDevnet, tempFolder } from '@ferry/devnet'
import { pad, slice, zeroAddress } from 'viem'
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest'
import { CHAIN_KINDS } from '../../apps/relayer/src/cli/chain-kinds.ts'
import { loadConfig } from '../../apps/relayer/src/config/load.ts'
import { blocksOf, installFerry, read } from './page.ts'

// The path starts five chains and ten commands, while other files share the machine.
vi.setConfig({ testTimeout: 300_000 })

const PAGE = read('docs/getting-started.md')
// test/demo.test.ts and test/install run the npm commands.
const BLOCKS = blocksOf(PAGE, 'sh').filter((block) => !block.startsWith('npm '))
const [DRY_RUN, LOOK, CHECK, RUN, ASK] = BLOCKS
const ROUTE = /--warpRoutes (\S+)/.exec(DRY_RUN)[1]

const cwd = tempFolder('getting-started')
let devnet
let env
let route

/** Puts a router at the route's address on this chain, with collateral, and enrolls the others. */
async function installRouter(chain) {
  const rules = route.filter(({ originDomain }) => originDomain[0] === chain.domainId)
  const router = chain.at('HypNative', slice(rules[0].senderAddress[0], 12))
  const { address } = await chain.deploy('HypNative', [1n, 1n, chain.mailbox])
  await chain.rpc('anvil_setCode', [router.address, await chain.rpc('eth_getCode', [address, 'latest'])])
  await chain.setBalance(router)
  await router.write('initialize', [zeroAddress, zeroAddress, chain.owner.address])
  await router.write('enrollRemoteRouters', [
    rules.map(({ destinationDomain }) => destinationDomain[0]),
    rules.map(({ recipientAddress }) => recipientAddress[0]),
  ])
}

/** Each of the route's chains is played by a local one, with the same ids and addresses. Only the RPCs are overridden. */
beforeAll(async () => {
  const { config } = await loadConfig({
    kinds: CHAIN_KINDS,
    argv: ['--warpRoutes', ROUTE],
    env: {},
    cwd,
    needsSigner: false,
  })
  route = config.warpRoutes[0].matchingList
  const chains = config.chains.map((chain) => {
    const { name, chainId, domainId } = chain
    return { name, chainId: Number(chainId), domainId, addresses: chain }
  })
  devnet = await startDevnet({ chains })
  await Promise.all(devnet.chains.map(installRouter))

  const bin = installFerry()
  const { HYP_RELAYCHAINS, HYP_DEFAULTSIGNER_KEY, ...storage } = devnet.env()
  env = { ...storage, PATH: bin + delimiter + process.env.PATH, HYP_METRICSPORT: `${await reservePort()}` }
  for (const { name, url } of devnet.chains) env[`HYP_CHAINS_${name.toUpperCase()}_CUSTOMRPCURLS`] = url
})
afterAll(() => devnet?.stop())

function shell(script) {
  const child = new Child('sh', ['-ec', script.replace('0x…', devnet.relayer.key)], { cwd, env })
  onTestFinished(() => child.killGroup())
  return child
}

async function output(script) {
  const child = shell(script)
  const { code, stdout } = await child.exited
  expect(code, child.tail(80)).toBe(0)
  return stdout
}

async function api(path) {
  const reply = await fetch(`http://127.0.0.1:${env.HYP_METRICSPORT}${path}`)
  return reply.ok ? reply.json() : undefined
}

const reaches = (ferry, { id }, state) =>
  ferry.waitFor(`${id} to be ${state}`, async () => {
    const record = await api(`/v1/messages/${id}?live=false`).catch(() => undefined)
    return record && [record.state, record.reason].includes(state)
  })

/** A final message to the route's router on base, from its router on viction or from another sender. */
async function transfer(sender = undefined) {
  const [origin, destination] = [devnet.chain('viction'), devnet.chain('base')]
  const rule = route.find(
    ({ originDomain, destinationDomain }) =>
      originDomain[0] === origin.domainId && destinationDomain[0] === destination.domainId,
  )
  const [router] = rule.recipientAddress
  const from = sender ?? slice(rule.senderAddress[0], 12)
  await origin.setBalance(from)
  const args = [destination.domainId, router, pad('0x01', { size: 64 })]
  const [message] = sentMessages(await origin.mailbox.write('dispatch', args, { from }))
  await origin.mine(10)
  return message
}

test("the README's commands are the page's", () => {
  const [firstScreen] = read('README.md').split('\n## ')
  const commands = blocksOf(firstScreen, 'sh').flatMap((block) =>
    block.replace(/ +#.*/g, '').trim().split('\n'),
  )
  const known = blocksOf(PAGE, 'sh').flatMap((block) => block.split('\n'))
  expect(commands).toContain(DRY_RUN.trim())
  expect(commands.filter((command) => !known.includes(command))).toEqual([])
})

test('the page leads from a dry run of a built-in route to its first delivery', async () => {
  expect(BLOCKS).toHaveLength(5)
  const base = devnet.chain('base')
  const settings = CHECK.split('\n')[0]
  writeFileSync(join(cwd, 'ferry.yaml'), blocksOf(PAGE, 'yaml')[0])

  const dryRun = shell(`exec ${DRY_RUN}`)
  const [first, second, strangers] = [await transfer(), await transfer(), await transfer(base.owner.address)]
  await reaches(dryRun, first, 'dry-run')
  await reaches(dryRun, second, 'dry-run')
  await reaches(dryRun, strangers, 'not-whitelisted')
  expect(await base.mailbox.read('delivered', [first.id])).toBe(false)

  await output(`${settings}\nferry relay ${first.transactionHash} --origin viction --ignore-spend-limit`)
  await base.mine(20)
  await dryRun.waitFor('the comparison', async () =>
    (await api('/v1/dry-run')).chains.some(({ first }) => first === 1),
  )
  const seen = await output(LOOK)
  expect(seen).toMatch(/READY FIRST.*^base +1 /ms)
  expect(seen).toContain(second.id.slice(0, 10))
  expect(await dryRun.stop()).toBe(0)

  // The page's example limits only ethereum and base. `config check` says so on stderr, and `doctor` on stdout.
  const unlimited = /Nothing limits what Ferry spends on (?!.*\b(ethereum|base)\b).*viction/
  const checked = await shell(CHECK).exited
  expect(checked).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(unlimited),
    stdout: expect.stringMatching(unlimited),
  })
  const live = shell(`${settings}\nexec ${RUN}`)
  await reaches(live, second, 'delivered')
  await reaches(live, strangers, 'not-whitelisted')
  expect(live.lines.join('\n')).toMatch(unlimited)
  await base.mine(20)
  await live.waitFor('the cost', async () =>
    (await api('/v1/costs')).rows.some(({ messages }) => messages > 0),
  )
  const answers = await output(ASK.replace('<message id>', strangers.id))
  expect(answers).toMatch(/viction -> base +ETH\/viction +1 /)
  expect(answers).toContain('It is not between two routers of a route in warpRoutes.')
  expect(await base.mailbox.read('delivered', [strangers.id])).toBe(false)
  expect(await live.stop()).toBe(0)
})
