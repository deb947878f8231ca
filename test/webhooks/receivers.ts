// Stand-ins for the services that take webhooks. Each checks and answers a request as that service's documentation says.
import { createHmac } from 'node:crypto'
import { readBody, startServer, waitFor } from '@ferry/devnet'

/** Every secret here has this word in it, so that a test can look for any of them. */
export const HUSH = 'hush'
const SIGNING_KEY = HUSH.repeat(8)
const ROUTING_KEY = `${HUSH}0000`.repeat(4)
const SECRETS = { json: `whsec_${SIGNING_KEY}`, pagerduty: ROUTING_KEY }

const isText = (value, most) => typeof value === 'string' && value.length > 0 && value.length <= most

const SERVICES = {
  json({ headers, text }) {
    const timestamp = headers['webhook-timestamp']
    const hmac = createHmac('sha256', Buffer.from(SIGNING_KEY, 'base64'))
    const expected = `v1,${hmac.update(`${headers['webhook-id']}.${timestamp}.${text}`).digest('base64')}`
    const isFresh = Math.abs(Date.now() / 1_000 - Number(timestamp)) < 300
    return isFresh && headers['webhook-signature']?.split(' ').includes(expected) ? [204] : [401]
  },
  slack: ({ body }) => (isText(body.text, 40_000) ? [200, 'ok'] : [400, 'no_text']),
  discord({ body, url }) {
    if (!isText(body.content, 2_000)) return [400, '{"message": "Invalid Form Body", "code": 50035}']
    return url.includes('wait=true') ? [200, JSON.stringify({ id: '1', content: body.content })] : [204]
  },
  pagerduty({ body: { routing_key, event_action, dedup_key, payload } }) {
    const isTrigger =
      event_action === 'trigger' &&
      isText(payload?.summary, 1_024) &&
      isText(payload.source, 255) &&
      ['critical', 'error', 'warning', 'info'].includes(payload.severity)
    return routing_key === ROUTING_KEY &&
      (isTrigger || (event_action === 'resolve' && isText(dedup_key, 255)))
      ? [202, JSON.stringify({ status: 'success', message: 'Event processed', dedup_key })]
      : [400, '{"status": "invalid event", "message": "Event object is invalid"}']
  },
}

/** A receiver for the length of a test. `webhook` is its entry in the config. */
export async function receiverFor({ onTestFinished }, format = 'json', events = undefined) {
  const receiver = {
    /** Every request, and the bodies of those that it took. */
    requests: [],
    taken: [],
    /** Answers for the next requests, each `[status, body, headers]` or `'hang'`. */
    faults: [],
    /** Of a `json` receiver. */
    heard: () => receiver.taken.map(({ type, chain, status }) => `${type} ${chain} ${status}`),
    hears: (line) =>
      waitFor(`the notice ${line}`, () => receiver.taken[receiver.heard().indexOf(line)], {
        timeoutMs: 120_000,
      }),
    takes: (count) => waitFor(`${count} notices in ${format}`, () => receiver.taken.length >= count),
  }
  const server = await startServer(async (incoming, response) => {
    const text = await readBody(incoming).catch(() => undefined)
    if (text === undefined) return
    const { url, headers } = incoming
    const request = { url, headers, text, body: JSON.parse(text), at: performance.now() }
    receiver.requests.push(request)
    const isJson = incoming.method === 'POST' && headers['content-type'] === 'application/json'
    const answer = receiver.faults.shift() ?? (isJson ? SERVICES[format](request) : [400])
    if (answer === 'hang') return
    const [status, body, more] = answer
    if (status < 300) receiver.taken.push(request.body)
    response.writeHead(status, more).end(body)
  })
  onTestFinished(() => server.stop())
  const webhook = { url: `${server.url}/${HUSH}/path?token=${HUSH}`, format, events, secret: SECRETS[format] }
  return Object.assign(receiver, { server, webhook })
}
