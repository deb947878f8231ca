// Writes the declarations of the plug-in interface. They stand alone, as the package has no dependencies.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join, relative } from 'node:path'
import { ROOT } from './project.js'
import { announce, run } from './shell.js'

/** Paths are under `packages`, with no extension. */
const ENTRY = 'ism/src/types/plugin'
const SPECIFIER = /(?<=\bfrom ['"]|\bimport\(['"])(?:@ferry\/([\w-]+)|(\.[^'"]*)\.[jt]s)(?=['"])/g

function emitDeclarations(outDir) {
  const project = join(outDir, 'tsconfig.json')
  const compilerOptions = {
    emitDeclarationOnly: true,
    noCheck: true,
    outDir,
    rootDir: join(ROOT, 'packages'),
    paths: { '@ferry/*': [join(ROOT, 'packages/*/src/index.ts')] },
    typeRoots: [join(ROOT, 'node_modules/@types')],
  }
  const files = [join(ROOT, 'packages', `${ENTRY}.ts`)]
  writeFileSync(
    project,
    JSON.stringify({ extends: join(ROOT, 'tsconfig.base.json'), compilerOptions, files }),
  )
  return run('tsc', ['--project', project])
}

/** Copies a declaration and those that it imports, with workspace packages turned into relative paths. */
function copyDeclaration(module, from, to) {
  const target = join(to, `${module}.d.ts`)
  if (existsSync(target)) return
  const imported = []
  const text = readFileSync(join(from, `${module}.d.ts`), 'utf8').replace(SPECIFIER, (_, name, path) => {
    imported.push(name ? `${name}/src/index` : join(dirname(module), path))
    return `./${relative(dirname(module), imported.at(-1))}.js`
  })
  mkdirSync(dirname(target), { recursive: true })
  writeFileSync(target, text)
  for (const next of imported) copyDeclaration(next, from, to)
}

export async function writePluginTypes(folder) {
  announce('Writing the plug-in types')
  const emitted = mkdtempSync(join(tmpdir(), 'ferry-types-'))
  try {
    await emitDeclarations(emitted)
    rmSync(folder, { recursive: true, force: true })
    copyDeclaration(ENTRY, emitted, folder)
    writeFileSync(join(folder, 'index.d.ts'), `export type * from './${ENTRY}.js'\n`)
    // `import { type X }` still loads the package when it runs.
    writeFileSync(join(folder, 'index.js'), 'export {}\n')
  } finally {
    rmSync(emitted, { recursive: true, force: true })
  }
}
