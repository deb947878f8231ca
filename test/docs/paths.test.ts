import { execFileSync } from 'node:child_process'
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

/** GitHub's anchors for a page's headings. It numbers those that repeat. */
function anchorsOf(text) {
  const seen = new Map()
  const headings = text.replace(/^ *```.*?^ *```/gms, '').match(/(?<=^#+ ).*/gm) ?? []
  return headings.map((heading) => {
    const anchor = heading
      .toLowerCase()
      .replace(/\]\(.*?\)|[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-')
    const earlier = seen.get(anchor) ?? 0
    seen.set(anchor, earlier + 1)
    return earlier === 0 ? anchor : `${anchor}-${earlier}`
  })
}

function isBroken(link) {
  const [page, anchor] = link.split('#')
  if (!existsSync(join(ROOT, page))) return true
  return anchor !== undefined && !anchorsOf(read(page)).includes(anchor)
}

test('a heading gives the anchor that GitHub gives it, and a comment in a code block gives none', () => {
  const page =
    '# The `--json` flag\n```sh\n# A comment\n```\n## A [key](a.md)’s life, in full\n## Use\n### Use'
  expect(anchorsOf(page)).toEqual(['the---json-flag', 'a-keys-life-in-full', 'use', 'use-1'])
})

test.each(PAGES)('the anchors that %s links to exist', (page) => {
  const links = [...read(page).matchAll(/\]\((?!https?:)([^)#\s]+\.md)?(#[^)\s]+)\)/g)].map(
    ([, file, anchor]) => (file ? join(dirname(page), file) : page) + anchor,
  )
  expect(links.filter(isBroken)).toEqual([])
})

test('the pages and anchors that source and deploy files name exist', () => {
  const pattern = 'docs/[a-z-]+\\.md(#[A-Za-z0-9_-]+)?'
  const found = execFileSync('git', ['grep', '-IoE', pattern], { cwd: ROOT, encoding: 'utf8' })
  const mentions = found.trim().split('\n')
  expect(mentions).toContain('deploy/prometheus/alerts.yml:docs/monitoring.md#ferrydown')
  expect(mentions.filter((mention) => isBroken(mention.split(':')[1]))).toEqual([])
})

test('the architecture page names only files that exist, and every folder of the relayer', () => {
  const page = read('docs/architecture.md')
  const files = page.match(/(?<=`)[\w-]+\/[\w/.-]+\.ts(?=`)/g)
  expect(
    files.filter((file) => ![ROOT, SOURCE, SUBMITTER].some((base) => existsSync(join(base, file)))),
  ).toEqual([])
  expect(readdirSync(SOURCE).filter((folder) => !page.includes(`| \`${folder}/\` |`))).toEqual([])
})
