// Bundles the relayer into dist/, or into the folder given as the first argument.
import { hash, randomUUID } from 'node:crypto'
import { mkdirSync, readdirSync, readFileSync, realpathSync, renameSync, writeFileSync } from 'node:fs'
import { basename, dirname, join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { setFlagsFromString } from 'node:v8'
import { Script } from 'node:vm'
import { build, transform } from 'esbuild'
import { growingCaches, replaced, snapshots, usedPartsOfBullMq } from './bundle/plugins.js'

const root = fileURLToPath(new URL('.', import.meta.url))
const outdir = resolve(process.argv[2] ?? join(root, 'dist'))

/** Modules that many relayers never need. Each is a file of its own, read when a module that imports it is loaded. */
const LOADED_WITH_IMPORTER = [
  '@aws-sdk/client-kms',
  '@aws-sdk/client-s3',
  '@fastify/swagger',
  '@scure/starknet',
  '@solana/kit',
  'fastify',
  'google-auth-library',
  'zod',
  join(root, 'src/config/built-in/snapshot.ts'),
  // A thread needs a file to run, and the script cannot call `import()`.
  join(root, 'src/engine/match-thread.ts'),
  join(root, 'src/protocols/hyperlane/import-plugin.ts'),
]
/** Like those, but their importers are always loaded. So these are read when one of their named exports is used. */
const LOADED_ON_USE = [
  '@noble/curves/secp256k1.js',
  '@opentelemetry/api',
  'cron-parser',
  'merkletreejs',
  're2js',
  'undici',
  'yaml',
]

/** A running Ferry loads files late, so none is ever half written, and old ones stay. */
function publish(path, contents) {
  const draft = `${path}.${randomUUID()}`
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(draft, contents)
  renameSync(draft, path)
}

/** The console's scripts and Preact become one file. Its page, styles and icon are copied. */
async function publishConsole() {
  const source = join(root, 'src/server/console')
  for (const name of readdirSync(source))
    if (/\.(html|css|svg)$/.test(name))
      publish(join(outdir, 'console', name), readFileSync(join(source, name)))
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: [join(source, 'main.tsx')],
    tsconfig: join(root, 'tsconfig.console.json'),
    bundle: true,
    format: 'esm',
    metafile: true,
    write: false,
  })
  inputs.push(...Object.keys(metafile.inputs))
  publish(join(outdir, 'console/main.js'), outputFiles[0].contents)
}

function licenceNotice(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
  const texts = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && /^(licen[cs]e|copying|notice)/i.test(entry.name))
    .map((entry) => readFileSync(join(folder, entry.name), 'utf8').trim())
  return [`${name} ${version} (${license ?? 'see below'})`, ...texts].join('\n\n')
}

function licenceNotices(inputs) {
  const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []))
  folders.add('node_modules/@hyperlane-xyz/registry')
  const notices = new Set([...folders].map((folder) => licenceNotice(resolve(root, folder))))
  return `${['This bundle contains the following packages.', ...[...notices].sort()].join(`\n\n${'-'.repeat(80)}\n\n`)}\n`
}

const folderOf = (dependency) => realpathSync(join(root, 'node_modules', dependency))
const inputs = []
const COMMON_JS = {
  js: "'use strict'; const importMetaUrl = require('node:url').pathToFileURL(__filename).href;",
}

/** Gives one CommonJS file, in ASCII: one other character would double the size of its source in memory. */
async function bundle(entry, { plugins = [], ...options }) {
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: [entry],
    bundle: true,
    format: 'cjs',
    platform: 'node',
    target: 'node20.19',
    conditions: ['ferry-source', 'module'],
    plugins: [...plugins, snapshots],
    define: { 'import.meta.url': 'importMetaUrl' },
    // Native accelerators, clients that Ferry does not give BullMQ, and the bundle's other files.
    external: ['secp256k1', 'msgpackr-extract', 'pg', '@valkey/valkey-glide', '*.part.cjs'],
    // Profiles and stack traces should show the names of the source.
    minify: false,
    legalComments: 'none',
    logLevel: 'warning',
    metafile: true,
    write: false,
    ...options,
  }).catch((error) => {
    if (!error.errors) throw error
    process.exit(1)
  })
  inputs.push(...Object.values(metafile.outputs).flatMap((output) => Object.keys(output.inputs)))
  return outputFiles[0].text.replace(
    /[^\0-\x7f]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )
}

/** Names the file by its contents, and gives that name as an import. */
function publishCode(name, extension, code) {
  const file = `${name}-${hash('sha256', code).slice(0, 8)}${extension}`
  publish(join(outdir, file), code)
  return `./${file}`
}

/** Gives the code that loads the module's file. */
async function publishPart(module) {
  // Some parts are dependencies of dependencies.
  const nodePaths = [
    dirname(folderOf('bullmq')),
    dirname(folderOf('prom-client')),
    join(folderOf('@ferry/merkle'), 'node_modules'),
  ]
  const code = await bundle(module, { banner: COMMON_JS, nodePaths })
  return `require('${publishCode(basename(module).split('.')[0], '.part.cjs', code)}')`
}

/** The code that takes each part's place in the script. */
async function publishParts() {
  const modules = [...LOADED_WITH_IMPORTER, ...LOADED_ON_USE]
  const loaders = new Map(await Promise.all(modules.map(async (name) => [name, await publishPart(name)])))
  const sources = new Map(LOADED_WITH_IMPORTER.map((name) => [name, `module.exports = ${loaders.get(name)}`]))
  sources.set('zod/v4/core', `module.exports = ${loaders.get('zod')}.core`)
  // esbuild copies a module's own properties as it is imported, and keeps its prototype.
  for (const name of LOADED_ON_USE)
    sources.set(
      name,
      `let loaded
      const get = (_, key) => (key === '__esModule' ? false : (loaded ??= ${loaders.get(name)})[key])
      module.exports = Object.create(new Proxy({}, { get }))`,
    )
  // A direct request needs a fifth of undici.
  sources.set(
    'undici',
    `${sources.get('undici')}
    Object.defineProperties(module.exports, {
      Agent: { value: require('undici/lib/dispatcher/agent.js') },
      Dispatcher: { value: require('undici/lib/dispatcher/dispatcher.js') },
    })`,
  )
  for (const file of ['lib/dispatcher/client-h2.js', 'lib/web/fetch/body.js'])
    sources.set(
      join(folderOf('undici'), file),
      `module.exports = () => { throw new Error('HTTP/2 and form bodies are left out by build.js.') }`,
    )
  return sources
}

/** Compiles every function, and not only those that run as the script is loaded. */
function bytecodeOf(code, filename) {
  setFlagsFromString('--no-lazy')
  const script = new Script(code, { filename })
  // The bytecode records the flags, which must be those of a new process.
  setFlagsFromString('--lazy')
  return script.createCachedData()
}

const code = await bundle('src/cli/main.ts', {
  plugins: [replaced(await publishParts(), root), usedPartsOfBullMq, growingCaches],
  alias: { bullmq: 'bullmq/dist/esm/index.js', 'lru-cache': 'lru-cache/raw' },
  banner: { js: "(function (require, importMetaUrl) { 'use strict';" },
  footer: { js: '})' },
  supported: { 'dynamic-import': false },
})
const script = publishCode('ferry', '.js', code)
publish(join(outdir, `${script}.${process.platform}-${process.arch}.bin`), bytecodeOf(code, basename(script)))
await publishConsole()
// What the package exports. It is small, since the relayer itself is loaded in a thread, from main.js.
publish(join(outdir, 'index.cjs'), await bundle('src/cli/library/index.ts', { banner: COMMON_JS }))
publish(join(outdir, 'THIRD-PARTY-NOTICES.txt'), licenceNotices(inputs))
// Last, so that every file it names is already there.
const entry = await transform(readFileSync(join(root, 'bundle/main.js')), {
  define: { SCRIPT: JSON.stringify(script) },
})
publish(join(outdir, 'main.js'), entry.code)
