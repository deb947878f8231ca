import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { expect, test } from 'vitest'
import { STAGES } from './deliveries.ts'
import { meteredEngine } from './engine.fixture.ts'
import { MAX_FOREIGN_REASONS } from './labels.ts'
import { RETRY_REASONS } from './rust-queues.ts'
import { MAX_VALIDATORS } from './validators.ts'

const PAGE = fileURLToPath(new URL('../../../../../docs/monitoring.md', import.meta.url))
const CONSTANT_LABELS = ['agent', 'hyperlane_baselib_version']

const code = (names) => names.map((name) => `\`${name}\``).join(', ')
const table = (head, rows) =>
  [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')

/** Each metric, and whether it is still there when Redis is not. */
async function catalogue() {
  const { registry, stored } = meteredEngine()
  const lane = { signer: '0x01', minedNonce: 1, nextNonce: 1, inFlight: 0, balance: '1' }
  Object.assign(stored, {
    counts: [{ destination: 2, state: 'waiting', reason: 'gas-unpaid', app: 'Unknown', count: 1 }],
    oldest: { 'gas-unpaid': 1 },
    cursor: { tip: 1, from: 0, anchor: { number: 1 }, backfill: [], unreachable: [], runs: {} },
    submitter: { updatedAt: 1, lanes: [lane], gasPrice: '1' },
    treeSize: 1,
    holder: 'this',
  })
  const present = async () =>
    (await registry.getMetricsAsJSON()).filter(({ values }) => values.length > 0).map(({ name }) => name)
  const withRedis = await present()
  stored.counts = undefined
  const withoutRedis = await present()
  return registry.getMetricsAsArray().map((metric) => ({
    ...metric,
    isShared: withRedis.includes(metric.name) && !withoutRedis.includes(metric.name),
  }))
}

function metricTable(metrics, prefix, head) {
  const rows = metrics
    .filter(({ name }) => name.startsWith(prefix))
    .map(({ name, type, labelNames, help, isShared }) => [
      code([name]),
      isShared ? `${type}, Redis` : type,
      code(labelNames.filter((label) => !CONSTANT_LABELS.includes(label))),
      help,
    ])
  return table(
    head,
    rows.map((cells) => cells.slice(0, head.length)),
  )
}

test("the page's tables are the code's (`vitest run -u` on this file rewrites them)", async () => {
  const metrics = await catalogue()
  const retries = Object.entries(RETRY_REASONS).map(([text, reasons]) => [
    code([`Retry(${text})`]),
    code(reasons),
  ])
  const tables = {
    ferry: metricTable(metrics, 'ferry_', ['Name', 'Type', 'Labels', 'Meaning']),
    hyperlane: metricTable(metrics, 'hyperlane_', ['Name', 'Type', 'Labels']),
    retries: table(['`operation_status`', 'Reasons'], retries),
  }
  let page = readFileSync(PAGE, 'utf8')
  for (const [name, rows] of Object.entries(tables)) {
    const block = new RegExp(`(<!-- generated: ${name} -->\n).*?(<!-- end -->)`, 's')
    expect(page).toMatch(block)
    page = page.replace(block, (_, start, end) => `${start}${rows}\n${end}`)
  }
  await expect(page).toMatchFileSnapshot(PAGE)
})

test('its prose names only metrics that exist, every stage, and the bounds in force', async () => {
  const page = readFileSync(PAGE, 'utf8')
  const names = [...(await catalogue()).map(({ name }) => name), ...CONSTANT_LABELS]
  const named = page.match(/\b(ferry|hyperlane)_\w*[a-z]\b/g).map((name) => name.replace(/_bucket$/, ''))
  expect(named.filter((name) => !names.includes(name))).toEqual([])
  for (const stage of STAGES) expect(page).toContain(`| \`${stage}\` |`)
  expect(page).toContain(`first ${MAX_FOREIGN_REASONS} other codes`)
  expect(page).toContain(`at most ${MAX_VALIDATORS} for each`)
})
