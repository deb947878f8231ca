import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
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

const exampleOf = (page) =>
  /```ts\n(.*?)```/s.exec(readFileSync(join(REPOSITORY_ROOT, 'docs', page), 'utf8'))[1]

/** With no types but the package's own and those of `lib`. */
function compile(project, files, lib) {
  const compilerOptions = { strict: true, module: 'nodenext', lib, types: [], skipLibCheck: false }
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }))
  return new Child(join(REPOSITORY_ROOT, 'node_modules/.bin/tsc'), [], { cwd: project, env: OUTSIDE }).exited
}

function compilePlugin(project, edit = (source) => source) {
  writeFileSync(join(project, 'plugin.mts'), edit(exampleOf('plugins.md')))
  return compile(project, ['plugin.mts'], ['es2023'])
}

/** Compiles `app.mts` and the library page's example, and runs the first to its own end. */
async function expectAppToRun(project) {
  const { alpha, beta, relayer } = devnet
  const ism = await beta.deploy('TrustedRelayerIsm', [beta.mailbox, relayer.address])
  const recipient = await beta.deployRecipient(ism)
  // The app repeats this transaction. It leaves no leaf, since no validator could follow its reverts.
  const snapshot = await alpha.snapshot()
  const { id } = await alpha.dispatch({ to: beta, recipient, leaf: false })
  const [{ from, to, input }] = (await alpha.rpc('eth_getBlockByNumber', ['latest', true])).transactions
  await alpha.revert(snapshot)

  const config = devnet.agentConfig({ relayChains: ['alpha', 'beta'], defaultSigner: { key: relayer.key } })
  const scene = { id, origin: alpha.url, destination: beta.url, mailbox: beta.mailbox.address }
  const files = {
    'scene.mts': `import type { RelayerConfig } from 'ferry-relayer'
      export const config: RelayerConfig = ${JSON.stringify(config)}
      export const scene = ${JSON.stringify({ ...scene, dispatch: { from, to, input } })}`,
    'example.mts': `declare const alpha: object, beta: object, key: string, id: string\n${exampleOf('library.md')}`,
    'required.cts': `import { startRelayer } from 'ferry-relayer'\nconsole.log(typeof startRelayer)`,
  }
  for (const [name, text] of Object.entries(files)) writeFileSync(join(project, name), text)
  cpSync(join(import.meta.dirname, 'app.mts'), join(project, 'app.mts'))
  const compiled = await compile(project, ['app.mts', ...Object.keys(files)], ['es2023', 'dom'])
  expect(compiled).toMatchObject({ code: 0, stdout: '' })

  const run = (file) => new Child(process.execPath, [file], { cwd: project, env: OUTSIDE }).exited
  expect(await run('required.cjs')).toEqual({ code: 0, stdout: 'function\n', stderr: '' })
  const round = 'before: false, after: true, by ferry\n'
  expect(await run('app.mjs')).toEqual({ code: 0, stdout: `${round.repeat(2)}2 events\n`, stderr: '' })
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

test('a plug-in and an app that starts a relayer compile against the installed tarball, and run', async () => {
  const project = emptyProject()
  await npm(['install', '--save-dev', join(checkout, (await tarballs())[0])], project)

  const wrong = await compilePlugin(project, (source) => source.replace("'ready'", "'done'"))
  expect(wrong.stdout).toMatch(/plugin.mts.*Type '"done"' is not assignable/)
  expect(await compilePlugin(project)).toMatchObject({ code: 0, stdout: '' })

  await expectToRelay(join(project, 'node_modules/.bin/ferry'), {
    HYP_ISMPLUGINS: join(project, 'plugin.mjs'),
  })
  await expectAppToRun(project)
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
