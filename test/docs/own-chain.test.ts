import { readdirSync, readFileSync, symlinkSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { anvilBinary, Child, installOfficialCli, reservePort, tempFolder } from '@ferry/devnet'
import { createPublicClient, erc20Abi, http } from 'viem'
import { privateKeyToAddress } from 'viem/accounts'
import { expect, onTestFailed, onTestFinished, test } from 'vitest'
import { parse } from 'yaml'
import { blocksOf, installFerry, read } from './page.ts'

const PAGE = read('docs/own-chain.md')
const [CHAINS, CORE, WARP, INIT, VALIDATORS, RUN, SEND, ...OTHERS] = blocksOf(PAGE, 'sh')
const [FINDINGS] = blocksOf(PAGE, 'text')
const PORTS = /\b(854[56]|909[0-3])\b/g
const KEY = /0x[0-9a-f]{64}/g

/** A shell as the page's reader has it, but for its ports and its home folder. It remembers what was exported. */
async function openShell() {
  const [cwd, home, bin] = [tempFolder('own-chain'), tempFolder('home'), installFerry()]
  symlinkSync(anvilBinary(), join(bin, 'anvil'))
  const cli = await installOfficialCli(bin)
  onTestFinished(() => cli.stop())
  const ports = {}
  for (const port of new Set(['9090', ...PAGE.match(PORTS)])) ports[port] = await reservePort()
  const env = {
    ...cli.env,
    HOME: home,
    PATH: bin + delimiter + process.env.PATH,
    HYP_METRICSPORT: `${ports[9090]}`,
    HYP_LISTENADDRESS: '127.0.0.1',
  }
  const exported = []

  function start(block) {
    const script = [...exported, block.replace(PORTS, (port) => ports[port]), 'wait'].join('\n')
    exported.push(...(block.match(/^export .*/gm) ?? []))
    const child = new Child('sh', ['-ec', script], { cwd, env })
    onTestFailed(() => console.log(child.tail(25)))
    onTestFinished(() => child.killGroup())
    return child
  }

  async function run(block, expected = 0) {
    const child = start(block)
    const { code, stdout } = await child.exited
    expect(code, child.tail(80)).toBe(expected)
    return stdout
  }

  return { start, run, cwd, home, url: (port) => `http://127.0.0.1:${ports[port]}` }
}

// The official CLI starts four times, while other files share the machine.
test('the page leads from two bare chains to a transfer each way', { timeout: 480_000 }, async () => {
  expect(OTHERS).toEqual([])
  const { start, run, cwd, home, url } = await openShell()
  const [alpha, beta] = [8545, 8546].map((port) => createPublicClient({ transport: http(url(port)) }))
  const isReady = async (port) => (await fetch(`${url(port)}/readyz`)).ok

  await start(CHAINS).waitFor('both chains', () => Promise.all([alpha.getChainId(), beta.getChainId()]))
  await run(CORE)
  await run(WARP)

  // With what the CLI leaves and no ferry.yaml, the doctor names each thing that the later steps put right.
  const bare = 'ferry doctor --json --registry ~/.hyperlane --warpRoutes ETH/bridge'
  const { findings } = JSON.parse(await run(`HYP_DEFAULTSIGNER_KEY=0x${'5e'.repeat(32)} ${bare}`, 1))
  const advice = findings.map(({ detail, fix }) => `${detail} ${fix}`).join('\n')
  expect(advice).toContain('Set chains.alpha.blocks.reorgPeriod to 0')
  expect(advice).toContain('has 0 of the 2 validators that it needs')
  expect(advice).toContain('accepts deliveries only from 0xf39f')

  const printed = await run(INIT)
  expect(printed.slice(0, FINDINGS.length + 1)).toBe(`${FINDINGS}\n`)
  expect(parse(readFileSync(join(cwd, 'ferry.yaml'), 'utf8'))).toEqual({
    registry: '~/.hyperlane',
    warpRoutes: 'ETH/bridge',
    allowLocalCheckpointSyncers: true,
    chains: { alpha: { blocks: { reorgPeriod: 0 } }, beta: { blocks: { reorgPeriod: 0 } } },
  })
  const onThePage = (VALIDATORS + RUN)
    .replaceAll('$HYP_KEY', CORE.match(KEY)[0])
    .replace(KEY, (key) => `<key of ${privateKeyToAddress(key).toLowerCase()}>`)
    .replace(/ &$/gm, '')
  expect(printed.match(/(?<=^ {2})(export|HYP_).*/gm)).toEqual(onThePage.trim().split('\n'))

  const validators = start(VALIDATORS)
  for (const port of [9091, 9092, 9093]) await validators.waitFor('a validator', () => isReady(port))
  const relayer = start(RUN)
  await relayer.waitFor('the relayer', () => isReady(9090), { timeoutMs: 120_000 })
  expect(relayer.lines).toContainEqual(expect.stringMatching(/^0 problems/))

  const listed = await run(SEND)
  expect(listed).toMatch(/beta -> alpha.*alpha -> beta/s)
  const route = readFileSync(join(home, '.hyperlane/deployments/warp_routes/ETH/bridge-config.yaml'), 'utf8')
  const address = parse(route).tokens.find(({ chainName }) => chainName === 'beta').addressOrDenom
  const wallet = privateKeyToAddress(SEND.match(KEY)[0])
  const moves = await beta.getContractEvents({ address, abi: erc20Abi, eventName: 'Transfer', fromBlock: 0n })
  expect(moves.map(({ args }) => args).filter(({ value }) => value > 0n)).toMatchObject([
    { to: wallet, value: 1_000_000_000n },
    { from: wallet, value: 1_000_000_000n },
  ])
  await relayer.waitFor('both deliveries to be its own', async () => {
    const { messages } = await (await fetch(`${url(9090)}/v1/messages`)).json()
    return messages.filter(({ delivery }) => delivery?.by === 'ferry').length === 2
  })
  expect(readdirSync(join(cwd, 'validators'))).toHaveLength(3)
})
