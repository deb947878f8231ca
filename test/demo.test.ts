import { existsSync, readFileSync } from 'node:fs'
import { waitFor } from '@ferry/devnet'
import { beforeAll, expect, test, vi } from 'vitest'
import { freshCheckout, npm, startNpm } from './install/checkout.ts'

// The first test installs and builds the whole workspace while other files share the machine.
const TIMEOUT_MS = 300_000
vi.setConfig({ testTimeout: TIMEOUT_MS })

let checkout

beforeAll(() => {
  checkout = freshCheckout()
})

test('the demo sets up a fresh checkout, delivers through both multisigs, and moves tokens to Solana and back', async () => {
  const output = await npm(['run', 'demo'], checkout)

  for (const direction of ['alpha -> beta', 'beta -> alpha']) {
    for (const kind of ['message-id', 'merkle-root']) {
      const lines = [
        ...output.matchAll(new RegExp(`(0x\\w{8}) +${direction}, ${kind} multisig +(\\w+)`, 'g')),
      ]
      const steps = lines.map((line) => line[2]).join(' ')
      expect(steps, output).toMatch(/^sent .*submitted .*(delivered|final)$/)
      expect(output).toMatch(new RegExp(`delivered\\(${lines[0][1]}\\w{56}\\) is true`))
    }
  }
  expect(output).toMatch(/alpha -> solana, 100 TKN +(delivered|final)\n +solana: \w{43,44} holds 100 TKN/)
  expect(output).toMatch(/solana -> alpha, 40 TKN +(delivered|final)\n +alpha: 0x\w{40} holds 40 TKN/)
})

test('with --keep it stays up at the URLs that it prints, and cleans up after Ctrl-C', async () => {
  const demo = startNpm(['run', 'demo', '--', '--keep'], checkout)
  await demo.waitFor('the overview', () => demo.tail().includes('Ctrl-C'), { timeoutMs: TIMEOUT_MS })
  const printed = (pattern) => pattern.exec(demo.lines.join('\n'))[1]
  const configFile = printed(/CONFIG_FILES=(\S+)/)
  const rpc = printed(/RPC +(\S+)/)
  const readiness = printed(/Readiness +(\S+)/)

  expect((await fetch(readiness)).status).toBe(200)
  expect(JSON.parse(readFileSync(configFile, 'utf8')).chains.alpha.rpcUrls).toEqual([{ http: rpc }])

  // Two transfers were made before it printed, and more follow.
  const wallet = printed(/Wallet on solana +(\S+)/)
  const list = printed(/Transfers +(\S+)/).replace('/#/', '/v1/')
  const transfers = await demo.waitFor('a third transfer', async () => {
    const { messages } = await (await fetch(list)).json()
    return messages.length > 2 && messages.map(({ transfer }) => transfer)
  })
  expect(transfers.at(-1)).toMatchObject({ route: 'TKN/demo', amount: '100', symbol: 'TKN', to: wallet })

  // A terminal signals the whole process group.
  process.kill(-demo.pid, 'SIGINT')
  const { stdout } = await demo.exited
  expect(stdout, demo.tail()).toContain('Everything is stopped.')
  for (const url of [readiness, rpc]) await expect(fetch(url)).rejects.toThrow()
  await waitFor('the temporary files to go', () => !existsSync(configFile))
})
