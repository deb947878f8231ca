// Writes the declarations of the plug-in interface and the library. They stand alone, as the package has no dependencies.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { dirname, join, relative } from 'node:path'
import { ROOT } from './project.js'
import { announce, run } from './shell.js'

/** Paths are under the root, with no extension. */
const ENTRIES = ['packages/ism/src/types/plugin', 'apps/relayer/src/cli/library/index']
const SPECIFIER = /(?<=\bfrom ['"]|\bimport\(['"])(?:@ferry\/([\w-]+)|(\.[^'"]*)\.[jt]s)(?=['"])/g

function emitDeclarations(outDir) {
  const project = join(outDir, 'tsconfig.json')
  const compilerOptions = {
    emitDeclarationOnly: true,
    noCheck: true,
    outDir,
    rootDir: ROOT,
    paths: { '@ferry/*': [join(ROOT, 'packages/*/src/index.ts')] },
    typeRoots: [join(ROOT, 'node_modules/@types')],
  }
  const files = ENTRIES.map((entry) => join(ROOT, `${entry}.ts`))
  writeFileSync(
    project,
    JSON.stringify({ extends: join(ROOT, 'tsconfig.base.json'), compilerOptions, files }),
  )
  return run('tsc', ['--project', project])
}

/** The declarations that stand in for modules whose own would need zod, or would not name the settings. */
async function declarationsFromSchemas(folder) {
  const require = createRequire(join(ROOT, 'apps/relayer/package.json'))
  const outfile = join(folder, 'declarations.cjs')
  await require('esbuild').build({
    entryPoints: [join(ROOT, 'apps/relayer/bundle/declarations.js')],
    bundle: true,
    platform: 'node',
    conditions: ['ferry-source', 'module'],
    external: ['secp256k1'],
    logLevel: 'error',
    outfile,
  })
  const { config, messages } = require(outfile)
  return {
    'apps/relayer/src/cli/library/config': config,
    'apps/relayer/src/engine/explain/explanation': messages,
  }
}

/** Copies a declaration and those that it imports, with workspace packages turned into relative paths. */
function copyDeclaration(module, from, to) {
  const target = join(to, `${module}.d.ts`)
  if (existsSync(target)) return
  const imported = []
  const text = readFileSync(join(from, `${module}.d.ts`), 'utf8').replace(SPECIFIER, (_, name, path) => {
    imported.push(name ? `packages/${name}/src/index` : join(dirname(module), path))
    return `./${relative(dirname(module), imported.at(-1))}.js`
  })
  mkdirSync(dirname(target), { recursive: true })
  writeFileSync(target, text)
  for (const next of imported) copyDeclaration(next, from, to)
}

export async function writePackageTypes(folder) {
  announce("Writing the package's types")
  const emitted = mkdtempSync(join(tmpdir(), 'ferry-types-'))
  try {
    const [written] = await Promise.all([declarationsFromSchemas(emitted), emitDeclarations(emitted)])
    for (const [module, text] of Object.entries(written)) writeFileSync(join(emitted, `${module}.d.ts`), text)
    rmSync(folder, { recursive: true, force: true })
    for (const entry of ENTRIES) copyDeclaration(entry, emitted, folder)
    writeFileSync(
      join(folder, 'index.d.ts'),
      ENTRIES.map((entry) => `export * from './${entry}.js'\n`).join(''),
    )
    // They describe index.cjs, which both `import` and `require` can load.
    writeFileSync(join(folder, 'package.json'), '{ "type": "commonjs" }\n')
  } finally {
    rmSync(emitted, { recursive: true, force: true })
  }
}
