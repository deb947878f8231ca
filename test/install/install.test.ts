import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Child, startDevnet, tempFolder } from '@ferry/devnet'
import { afterAll, beforeAll, expect, test, vi } from 'vitest'
import { freshCheckout, npm, OUTSIDE } from './checkout.ts'

// These tests unpack and bundle hundreds of packages while other files share the machine.
vi.setConfig({ testTimeout: 300_000 })

let devnet
let checkout

beforeAll(async () => {
  checkout = freshCheckout()
  devnet = await startDevnet()
})
afterAll(() => devnet.stop())

function emptyProject() {
  const folder = tempFolder('project')
  writeFileSync(join(folder, 'package.json'), '{}')
  return folder
}

function expectRelayerDependenciesOnly(virtualStore) {
  const packages = readdirSync(virtualStore).join('\n')
  expect(packages).toMatch(/^bullmq@/m)
  // The built-in chains are cut from Hyperlane's registry.
  expect(packages).not.toMatch(/hyperlane(?!-xyz\+registry@)|layerzero|anvil|solc/)
}

async function expectToRelay(command) {
  const help = await new Child(command, ['--help'], { env: OUTSIDE }).exited
  expect(help.stdout, help.stderr).toContain('run')

  const ferry = await devnet.startFerry({ entry: command, env: OUTSIDE })
  const message = await devnet.alpha.dispatch({ to: devnet.beta })
  await devnet.waitForDelivery(message)

  const page = await ferry.get('/')
  expect(page.status).toBe(200)
  expect(page.headers.get('content-type')).toContain('text/html')
  expect(await ferry.stop()).toBe(0)
}

test('the tarball stands alone, and relays a message once installed', async () => {
  await npm(['run', 'package'], checkout)
  expectRelayerDependenciesOnly(join(checkout, 'node_modules/.pnpm'))
  const tarballs = readdirSync(checkout).filter((name) => name.endsWith('.tgz'))
  expect(tarballs).toHaveLength(1)

  const prefix = tempFolder('prefix')
  await npm(['install', '--global', '--prefix', prefix, join(checkout, tarballs[0])], prefix)
  const installed = join(prefix, 'lib/node_modules/ferry-relayer')
  const manifest = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'))
  const { dependencies, devDependencies, optionalDependencies } = manifest
  expect(Object.keys({ ...dependencies, ...devDependencies, ...optionalDependencies })).toEqual(['secp256k1'])

  await expectToRelay(join(prefix, 'bin/ferry'))
})

test('an install from git builds without the devnet, and relays a message', async () => {
  const project = emptyProject()
  // npm deletes the clone that it builds in, so what pnpm unpacks there is sent elsewhere.
  const virtualStore = join(tempFolder('build'), 'node_modules/.pnpm')
  await npm(['install', `git+file://${checkout}`], project, { pnpm_config_virtual_store_dir: virtualStore })
  expectRelayerDependenciesOnly(virtualStore)

  await expectToRelay(join(project, 'node_modules/.bin/ferry'))
})

test('a global install from git outlasts the clone that npm builds it in', async () => {
  const prefix = tempFolder('prefix')
  await npm(['install', '--global', '--prefix', prefix, `git+file://${checkout}`], prefix)

  await expectToRelay(join(prefix, 'bin/ferry'))
})
