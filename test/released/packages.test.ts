import { readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import * as codec from '@ferry/codec'
import { Child, REPOSITORY_ROOT, tempFolder } from '@ferry/devnet'
import * as ism from '@ferry/ism'
import * as merkle from '@ferry/merkle'
import { describe, expect, test } from 'vitest'
import { missing, RELEASES } from './releases.ts'

const PACKAGES = { codec, merkle, ism }

/**
 * `Members<T>` names all that a program can reach in T, such as `.build(1).origin.proof`: fields,
 * parameters, results and the strings of a union. `Kept` compiles only if nothing is left over.
 */
const TYPE_HELPERS = `
type Members<T, Left extends unknown[] = [1, 1, 1, 1, 1]> =
  T extends string ? ({} extends Record<T, 1> ? ': string' : \` = \${T}\`)
  : T extends number ? ': number'
  : T extends bigint ? ': bigint'
  : T extends boolean ? ': boolean'
  : T extends Uint8Array ? ': bytes'
  : T extends Promise<infer Value> ? Members<Value, Left>
  : Left extends [unknown, ...infer Rest]
    ? T extends readonly (infer Item)[] ? \`[]\${Members<Item, Rest>}\`
    : T extends (...args: infer Args) => infer Result ? Call<Args, Result, Rest>
    : T extends new (...args: infer Args) => infer Result ? Call<Args, Result, Rest> | Fields<T, Rest>
    : T extends object ? Fields<T, Rest>
    : never
  : never
type Fields<T, Left extends unknown[]> =
  { [Key in keyof T & string]: \`.\${Key}\${'' | Members<T[Key], Left>}\` }[keyof T & string]
type Call<Args, Result, Left extends unknown[]> =
  | \`()\${'' | Members<Result, Left>}\`
  | { [At in keyof Args & \`\${number}\`]: \`(\${At})\${'' | Members<Args[At], Left>}\` }[keyof Args & \`\${number}\`]
type Gone<Released, Today> = Exclude<Members<Released>, Members<Today>>
type Kept<Gone extends never> = Gone
`

const DECLARED = /^export (?:async |abstract )?(function|const|class|type|interface)\*? (\w+)(<)?/gm
const PASSED_ON = /^export (type )?(?:\*|\{([^}]*)\}) from '(.*)'/gm

function sourceOf(root, name) {
  const folder = join(root, 'packages', name)
  const { exports } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
  return join(folder, exports['.']['ferry-source'])
}

function exportsOf(file) {
  const text = readFileSync(file, 'utf8')
  const declared = [...text.matchAll(DECLARED)].map(([, kind, name, parameters]) => {
    const isType = kind === 'type' || kind === 'interface'
    return { name, isType, takesParameters: isType && parameters !== undefined }
  })
  const passedOn = [...text.matchAll(PASSED_ON)].flatMap(([, , list, path]) =>
    exportsOf(join(dirname(file), path)).filter(({ name }) => list?.match(/\w+/g).includes(name) ?? true),
  )
  return [...declared, ...passedOn]
}

/** A program that compiles only if today's package has every export of the release, with every member. */
function comparison(released, today) {
  const checks = exportsOf(released).map(({ name, isType, takesParameters }) => {
    if (takesParameters) return `import type { ${name} } from '${today}'`
    const of = isType ? '' : 'typeof '
    return `type ${name}Kept = Kept<Gone<${of}Released.${name}, ${of}Today.${name}>>`
  })
  const imports = [`import type * as Released from '${released}'`, `import type * as Today from '${today}'`]
  return [...imports, TYPE_HELPERS, ...checks].join('\n').split('\n')
}

describe.each(RELEASES)('the libraries of $name', ({ root }) => {
  test.each(Object.keys(PACKAGES))('@ferry/%s still exports every value', (name) => {
    const values = exportsOf(sourceOf(root, name)).filter(({ isType }) => !isType)
    expect(
      missing(
        values.map((value) => value.name),
        Object.keys(PACKAGES[name]),
      ),
    ).toEqual([])
  })

  test('their types, which include the plug-in interface, still have every member', async () => {
    const folder = tempFolder('types')
    const programs = {}
    for (const name of Object.keys(PACKAGES)) {
      programs[name] = comparison(sourceOf(root, name), sourceOf(REPOSITORY_ROOT, name))
      writeFileSync(join(folder, `${name}.mts`), programs[name].join('\n'))
    }
    const compilerOptions = {
      noEmit: true,
      // The release and today's packages may share a name and a version, and must still be told apart.
      deduplicatePackages: false,
      declaration: false,
      // The programs import by absolute path, which this option refuses.
      rewriteRelativeImportExtensions: false,
      allowImportingTsExtensions: true,
      typeRoots: [join(REPOSITORY_ROOT, 'node_modules/@types')],
    }
    const project = { extends: join(REPOSITORY_ROOT, 'tsconfig.base.json'), compilerOptions }
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(project))

    const tsc = join(REPOSITORY_ROOT, 'node_modules/.bin/tsc')
    const { code, stdout } = await new Child(tsc, ['--pretty', 'false'], { cwd: folder }).exited
    const withSource = stdout.replace(
      /^(\w+)\.mts\((\d+),\d+\)/gm,
      (_, name, line) => `${name}: ${programs[name][line - 1]}`,
    )
    expect(code, withSource).toBe(0)
  })
})
