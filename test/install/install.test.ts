import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Child, REPOSITORY_ROOT, startDevnet, tempFolder } from '@ferry/devnet'
import { afterAll, beforeAll, expect, test, vi } from 'vitest'
import { freshCheckout, npm, OUTSIDE } from './checkout.ts'

// These tests unpack and bundle hundreds of packages while other files share the machine.
vi.setConfig({ testTimeout: 300_000 })

let devnet
let checkout
let packed

beforeAll(async () => {
  checkout = freshCheckout()
  devnet = await startDevnet()
})
afterAll(() => devnet.stop())

async function tarballs() {
  packed ??= npm(['run', 'package'], checkout)
  await packed
  return readdirSync(checkout).filter((name) => name.endsWith('.tgz'))
}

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

/** The example of the docs, compiled with no types but the package's own. */
function compilePlugin(project, edit = (source) => source) {
  const [, source] = /```ts\n(.*?)```/s.exec(readFileSync(join(REPOSITORY_ROOT, 'docs/plugins.md'), 'utf8'))
  writeFileSync(join(project, 'plugin.mts'), edit(source))
  const compilerOptions = {
    strict: true,
    module: 'nodenext',
    lib: ['es2023'],
    types: [],
    skipLibCheck: false,
  }
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['plugin.mts'] }))
  return new Child(join(REPOSITORY_ROOT, 'node_modules/.bin/tsc'), [], { cwd: project, env: OUTSIDE }).exited
}

async function expectToRelay(command, env = {}) {
  const help = await new Child(command, ['--help'], { env: OUTSIDE }).exited
  expect(help.stdout, help.stderr).toContain('run')

  const byName = ['config', 'check', '--dry-run', '--warpRoutes', 'ETH/viction']
  const check = await new Child(command, byName, { env: OUTSIDE, cwd: tempFolder('empty') }).exited
  expect(check.stdout, check.stderr).toMatch(/is valid.*viction/)

  const ferry = await devnet.startFerry({ entry: command, env: { ...OUTSIDE, ...env } })
  const message = await devnet.alpha.dispatch({ to: devnet.beta })
  await devnet.waitForDelivery(message)

  const page = await ferry.get('/')
  expect(page.status).toBe(200)
  expect(page.headers.get('content-type')).toContain('text/html')
  expect(await ferry.stop()).toBe(0)
}

test('the tarball stands alone, and relays a message once installed', async () => {
  expect(await tarballs()).toHaveLength(1)
  expectRelayerDependenciesOnly(join(checkout, 'node_modules/.pnpm'))

  const prefix = tempFolder('prefix')
  await npm(['install', '--global', '--prefix', prefix, join(checkout, (await tarballs())[0])], prefix)
  const installed = join(prefix, 'lib/node_modules/ferry-relayer')
  const manifest = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'))
  const { dependencies, devDependencies, optionalDependencies } = manifest
  expect(Object.keys({ ...dependencies, ...devDependencies, ...optionalDependencies })).toEqual(['secp256k1'])

  await expectToRelay(join(prefix, 'bin/ferry'))
})

test('a TypeScript plug-in compiles against the installed tarball, and Ferry loads it', async () => {
  const project = emptyProject()
  await npm(['install', '--save-dev', join(checkout, (await tarballs())[0])], project)

  const wrong = await compilePlugin(project, (source) => source.replace("'ready'", "'done'"))
  expect(wrong.stdout).toMatch(/plugin.mts.*Type '"done"' is not assignable/)
  expect(await compilePlugin(project)).toMatchObject({ code: 0, stdout: '' })

  await expectToRelay(join(project, 'node_modules/.bin/ferry'), {
    HYP_ISMPLUGINS: join(project, 'plugin.mjs'),
  })
})

test('an install from git builds without the devnet, and relays a message', async () => {
  const project = emptyProject()
  // npm deletes the clone that it builds in, so what pnpm unpacks there is sent elsewhere.
  const virtualStore = join(tempFolder('build'), 'node_modules/.pnpm')
  await npm(['install', `git+file://${checkout}`], project, { pnpm_config_virtual_store_dir: virtualStore })
  expectRelayerDependenciesOnly(virtualStore)

  expect(await compilePlugin(project)).toMatchObject({ code: 0, stdout: '' })
  await expectToRelay(join(project, 'node_modules/.bin/ferry'))
})

test('a global install from git outlasts the clone that npm builds it in', async () => {
  const prefix = tempFolder('prefix')
  await npm(['install', '--global', '--prefix', prefix, `git+file://${checkout}`], prefix)

  await expectToRelay(join(prefix, 'bin/ferry'))
})
