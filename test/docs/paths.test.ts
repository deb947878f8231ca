import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { expect, test } from 'vitest'

const ROOT = fileURLToPath(new URL('../..', import.meta.url))
const SOURCE = join(ROOT, 'apps/relayer/src')
const SUBMITTER = join(SOURCE, 'chains/evm/submitter')
const read = (page) => readFileSync(join(ROOT, page), 'utf8')
const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
]

test.each(PAGES)('the relative links of %s lead somewhere', (page) => {
  const links = read(page).match(/(?<=\]\()(?!https?:)[^)#\s]+/g) ?? []
  expect(links.filter((link) => !existsSync(join(ROOT, dirname(page), link)))).toEqual([])
})

test('the architecture page names only files that exist, and every folder of the relayer', () => {
  const page = read('docs/architecture.md')
  const files = page.match(/(?<=`)[\w-]+\/[\w/.-]+\.ts(?=`)/g)
  expect(
    files.filter((file) => ![ROOT, SOURCE, SUBMITTER].some((base) => existsSync(join(base, file)))),
  ).toEqual([])
  expect(readdirSync(SOURCE).filter((folder) => !page.includes(`| \`${folder}/\` |`))).toEqual([])
})
