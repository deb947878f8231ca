import fc from 'fast-check'
import { expect, test } from 'vitest'
import { inert, requestFor, signature } from './formats.ts'

const NOTICE = {
  incident: 'one',
  type: 'FerryChainFrozen',
  status: 'firing',
  chain: 'beta',
  summary: 'It has stopped.',
  remedy: 'Look.',
  at: Date.UTC(2030, 0, 2),
}
const FORMATS = ['json', 'slack', 'discord', 'pagerduty']

const request = (format, notice = {}, secret = undefined) =>
  requestFor(
    { url: 'https://example.org/a?thread_id=1', headers: {}, format, secret },
    { ...NOTICE, ...notice },
    5_999,
  )
const bodyOf = (...args) => JSON.parse(request(...args).body)

test("the signature is that of Standard Webhooks' test vector, with or without the secret's prefix", () => {
  const key = 'MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw'
  for (const secret of [key, `whsec_${key}`])
    expect(signature(secret, 'msg_p5jXN8AQM9LWM0D4loKWxJek', '1614265330', '{"test": 2432232314}')).toBe(
      'v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=',
    )
})

test("a JSON request signs its id, the attempt's time and its body", () => {
  const { headers, body } = request('json', {}, 'whsec_AAAA')
  const { incident: _, ...fields } = NOTICE
  expect(JSON.parse(body)).toEqual({ ...fields, id: 'one-firing', at: '2030-01-02T00:00:00.000Z' })
  expect(headers).toEqual({
    'content-type': 'application/json',
    'webhook-id': 'one-firing',
    'webhook-timestamp': '5',
    'webhook-signature': signature('whsec_AAAA', 'one-firing', '5', body),
  })
  expect(request('json').headers).not.toHaveProperty('webhook-signature')
})

test('Slack and Discord get text, with markup, mentions and previews turned off', () => {
  const text = 'FIRING FerryChainFrozen\nIt has stopped.\nLook.'
  expect(bodyOf('slack')).toEqual({ text, mrkdwn: false, unfurl_links: false, unfurl_media: false })
  expect(bodyOf('discord')).toEqual({ content: text, allowed_mentions: { parse: [] }, flags: 4 })
  expect(request('discord').url.search).toBe('?thread_id=1&wait=true')
})

test('PagerDuty gets a trigger, and a resolve with the same key', () => {
  const event = { routing_key: 'key', dedup_key: 'one' }
  expect(bodyOf('pagerduty', {}, 'key')).toMatchObject({
    ...event,
    event_action: 'trigger',
    payload: { summary: 'It has stopped.', source: 'beta', severity: 'critical' },
  })
  expect(bodyOf('pagerduty', { status: 'resolved' }, 'key')).toEqual({ ...event, event_action: 'resolve' })
})

const HOSTILE = [
  ['@everyone <@123> <!channel>', '(at)everyone (at)123 !channel'],
  ['[bank](https://evil.example/a)', 'bank (https: /evil(.)example/a)'],
  ['<https://evil.example|bank>', 'https: /evil(.)example bank'],
  ['www.evil.example discord.gg/x a@b.co', 'www(.)evil(.)example discord(.)gg/x a(at)b(.)co'],
  ['10.0.0.1:80 1.com mailto:x', '10(.)0(.)0(.)1: 80 1(.)com mailto: x'],
  ['evil\u3002example \uff20here &lt;', 'evil example here lt;'],
  ['a\n# **b** `c` ||d|| \u001b[31m', 'a b c d 31m'],
]

test.each(HOSTILE)('%j becomes %j in every format', (summary, expected) => {
  for (const format of FORMATS) expect(request(format, { summary }).body).toContain(expected)
})

test("Ferry's own words stay as they are", () => {
  const text =
    "Today's spending on my-chain_2 is 0.85 ETH of 1.5. Run ferry messages --state parked (80%): TKN/bridge."
  expect(inert(text)).toBe(text)
})

test('no text is left with a mention, markup, a scheme or a host', () => {
  const pieces = fc.constantFrom(...'@<>[]()&:/.#*`|\\_- \n\u200b1a', 'http', 'com', 'everyone')
  const check = (text) => {
    expect(inert(text)).not.toMatch(/[@<>[\]&#*`|\\\n\u200b]|:\S|\/\/|\.[a-z]|\d\.\d+\.\d/i)
  }
  fc.assert(fc.property(fc.string({ unit: pieces, maxLength: 40 }), check), { seed: 1, numRuns: 2_000 })
})

test("the longest notice is within each service's limits", () => {
  const long = {
    type: 'FerryDestinationStalled',
    status: 'firing',
    summary: '_'.repeat(9_999),
    remedy: '_'.repeat(9_999),
  }
  expect(bodyOf('discord', long).content.length).toBeLessThanOrEqual(2_000)
  expect(bodyOf('slack', long).text.length).toBeLessThanOrEqual(4_000)
  expect(bodyOf('pagerduty', long).payload.summary.length).toBeLessThanOrEqual(1_024)
})
