// Bundles the relayer into dist/, or into the folder given as the first argument.
import { randomUUID } from 'node:crypto'
import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { build, transform } from 'esbuild'

const root = fileURLToPath(new URL('.', import.meta.url))
const outdir = resolve(process.argv[2] ?? join(root, 'dist'))

/** A running Ferry loads chunks late, so no file is ever half written, and old chunks stay. */
function publish(path, contents) {
  const draft = `${path}.${randomUUID()}`
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(draft, contents)
  renameSync(draft, path)
}

/** The console's scripts become one file. Its page, styles and icon are copied. */
async function publishConsole() {
  const source = join(root, 'src/server/console')
  for (const name of readdirSync(source))
    if (!name.endsWith('.ts')) publish(join(outdir, 'console', name), readFileSync(join(source, name)))
  const entryPoints = [join(source, 'main.ts')]
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints,
    bundle: true,
    format: 'esm',
    write: false,
  })
  publish(join(outdir, 'console/main.js'), outputFiles[0].contents)
}

/** Runs the modules that read Hyperlane's registry and the Lua files, and bundles their results in their place. */
const snapshots = {
  name: 'snapshots',
  setup(bundler) {
    bundler.onLoad({ filter: /(built-in|lua)[/\\]snapshot\.ts$/ }, async ({ path }) => {
      const define = { 'import.meta.url': JSON.stringify(pathToFileURL(path)) }
      const { code } = await transform(readFileSync(path), { loader: 'ts', format: 'esm', define })
      const { snapshot } = await import(`data:text/javascript,${encodeURIComponent(code)}`)
      return { contents: `export const snapshot = JSON.parse(${JSON.stringify(JSON.stringify(snapshot))})` }
    })
  },
}

function licenceNotice(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
  const texts = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && /^(licen[cs]e|copying|notice)/i.test(entry.name))
    .map((entry) => readFileSync(join(folder, entry.name), 'utf8').trim())
  return [`${name} ${version} (${license ?? 'see below'})`, ...texts].join('\n\n')
}

function licenceNotices(metafile) {
  const inputs = Object.values(metafile.outputs).flatMap((output) => Object.keys(output.inputs))
  const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []))
  folders.add('node_modules/@hyperlane-xyz/registry')
  const notices = new Set([...folders].map((folder) => licenceNotice(resolve(root, folder))))
  return `${['This bundle contains the following packages.', ...[...notices].sort()].join(`\n\n${'-'.repeat(80)}\n\n`)}\n`
}

const { outputFiles, metafile } = await build({
  absWorkingDir: root,
  entryPoints: { main: 'src/cli/main.ts' },
  outdir,
  // Chunks sit beside main.js, so that `import.meta.url` has the same folder in all of them.
  chunkNames: '[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  conditions: ['ferry-source', 'module'],
  plugins: [snapshots],
  // Native accelerators. The code that loads each one works without it.
  external: ['secp256k1', 'msgpackr-extract'],
  // Bundled CommonJS still calls `require` for Node's own modules.
  banner: {
    js: "import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(import.meta.url);",
  },
  // Profiles and stack traces should show the names of the source.
  minify: false,
  legalComments: 'none',
  logLevel: 'warning',
  metafile: true,
  write: false,
}).catch((error) => {
  if (!error.errors) throw error
  process.exit(1)
})

const entry = outputFiles.find((file) => file.path === join(outdir, 'main.js'))
for (const file of outputFiles) if (file !== entry) publish(file.path, file.contents)
await publishConsole()
publish(join(outdir, 'THIRD-PARTY-NOTICES.txt'), licenceNotices(metafile))
// Last, so that every chunk it names is already there.
publish(entry.path, entry.contents)
