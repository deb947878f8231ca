import { expect, test } from 'vitest'
import { CHAIN_KINDS } from '../../cli/chain-kinds.ts'
import { setupOf } from '../../engine/settings.ts'
import { ENV, extra, loaded, problemsOf, writeFolder } from '../load.fixture.ts'
import { inspectConfig } from '../load.ts'

const url = 'https://hush1.example.org/hush2?token=hush3'
const secret = `whsec_${'hush'.repeat(8)}`
const routingKey = 'hush'.repeat(8)

test('a webhook is JSON with every event, unless it says otherwise', async () => {
  const webhooks = [{ url }, { url, format: 'pagerduty', secret: routingKey, events: 'FerryBalanceLow' }]
  expect((await loaded(extra({ webhooks }))).config.webhooks).toEqual([
    { url, headers: {}, format: 'json', events: undefined, secret: undefined },
    { url, headers: {}, format: 'pagerduty', events: ['FerryBalanceLow'], secret: routingKey },
  ])
})

test('variables give a whole webhook, or the secrets of one that a file numbers', async () => {
  const env = { HYP_WEBHOOKS_0_URL: url, HYP_WEBHOOKS_0_SECRET: secret }
  expect((await loaded({ env })).config.webhooks).toMatchObject([{ url, secret }])
  const file = extra({ webhooks: { 0: { events: ['FerryChainFrozen'] } } })
  const { config } = await loaded({ ...file, env: { ...file.env, ...env } })
  expect(config.webhooks).toMatchObject([{ url, secret, events: ['FerryChainFrozen'] }])
})

test.each([
  [[{}], /^webhooks\[0\]\.url .*is missing/],
  [[url], /^webhooks\[0\] .*must be an object/],
  [[{ url: 'hush1.example.org/hush2' }], /^webhooks\[0\]\.url .*starts with http/],
  [[{ url, format: 'teams' }], /^webhooks\[0\]\.format .*json, slack, discord, pagerduty/],
  [[{ url, events: ['balance'] }], /^webhooks\[0\]\.events\[0\] .*one of FerryBalanceLow, /],
  [[{ url, events: [] }], /^webhooks\[0\]\.events .*is empty/],
  [[{ url, secret: 'hush' }], /^webhooks\[0\]\.secret .*openssl rand/],
  [[{ url, secret: `${secret} hush!` }], /^webhooks\[0\]\.secret .*base64/],
  [[{ url, format: 'slack', secret }], /^webhooks\[0\]\.secret .*not used by slack/],
  [[{ url, format: 'pagerduty' }], /^webhooks\[0\]\.secret .*32-character key/],
  [[{ url }, { url, secret }], /^webhooks .*same receiver as items 0 and 1/],
  [`[{"url":"${url}",}]`, /^webhooks /],
])('%j is refused, and not quoted', async (webhooks, pattern) => {
  const problems = await problemsOf(extra({ webhooks }))
  expect(problems).toEqual([expect.stringMatching(pattern)])
  expect(problems[0]).not.toContain('hush')
})

test('config show has no part of a URL or a secret', async () => {
  const webhooks = [{ url: url.replace('//', '//hush4:hush5@'), secret }]
  const { files, env } = extra({ webhooks })
  const cwd = await writeFolder(files)
  const { config, ...shown } = await inspectConfig({
    argv: [],
    env: { ...ENV, ...env },
    cwd,
    kinds: CHAIN_KINDS,
  })
  expect(config.webhooks[0]).toMatchObject({
    url,
    headers: { authorization: `Basic ${btoa('hush4:hush5')}` },
  })
  expect(shown.values.filter(({ path }) => path[0] === 'webhooks')).toHaveLength(3)
  expect(JSON.stringify(shown)).not.toContain('hush')
})

test('webhooks are not among the settings that have messages judged again', async () => {
  const { config } = await loaded(extra({ webhooks: [{ url }], webhookHoldSeconds: 5 }))
  expect(setupOf(config)).toBe(setupOf((await loaded()).config))
})
