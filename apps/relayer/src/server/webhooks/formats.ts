// A notice as the request that each kind of receiver takes. No I/O.
import { createHmac } from 'node:crypto'
import { ALERTS } from '../../config/alerts.ts'
import type { WebhookConfig } from '../../config/types.ts'
import { idOf, type Notice } from './alert-state.ts'

/** Of a summary, and of a remedy. Escaped and joined, they fit Discord's 2,000 characters. PagerDuty takes 1,024. */
const MAX_TEXT = 450
const DISCORD_SUPPRESS_EMBEDS = 4

/**
 * A summary may quote an RPC or a plug-in, and a `json` receiver may pass it on to any chat. So it keeps only
 * characters that no markup needs, and nothing that is linked by its looks: a host, an address or a scheme.
 */
export function inert(text: string): string {
  const plain = text
    .replaceAll('@', '(at)')
    .replace(/[^\w ,;'"%()+=/.:!?-]+/g, ' ')
    .replace(/[\w.-]+/g, (word) => (/^\d+\.\d+\.?$/.test(word) ? word : word.replace(/\.(?=.)/g, '(.)')))
    .replace(/:(?=\S)/g, ': ')
    .replace(/\/{2,}/g, '/')
    .replace(/ +/g, ' ')
    .trim()
  return plain.length > MAX_TEXT ? `${plain.slice(0, MAX_TEXT - 1)}…` : plain
}

/** As Standard Webhooks describes it. */
export function signature(secret: string, id: string, timestamp: string, body: string): string {
  const key = Buffer.from(secret.replace(/^whsec_/, ''), 'base64')
  return `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64')}`
}

function chatText({ status, type, summary, remedy }: Notice): string {
  return [`${status.toUpperCase()} ${type}`, summary, remedy].filter(Boolean).join('\n')
}

const isoTime = (at: number): string => new Date(at).toISOString()

function pagerDutyEvent(notice: Notice, routingKey: string | undefined): object {
  const { incident, type, status, chain, summary, remedy, at } = notice
  const event = { routing_key: routingKey, dedup_key: incident }
  if (status === 'resolved') return { ...event, event_action: 'resolve' }
  const payload = {
    summary,
    source: chain ?? 'ferry',
    severity: type === 'FerryTest' ? 'info' : ALERTS[type].severity,
    timestamp: isoTime(at),
    class: type,
    custom_details: { remedy },
  }
  return { ...event, event_action: 'trigger', client: 'Ferry', payload }
}

function bodyOf(notice: Notice, { format, secret }: WebhookConfig): object {
  switch (format) {
    case 'json': {
      const { type, status, chain, summary, remedy, at } = notice
      return { id: idOf(notice), type, status, chain, summary, remedy, at: isoTime(at) }
    }
    // Slack reads &, < and > as markup even where `mrkdwn` is off. `inert` leaves none.
    case 'slack':
      return { text: chatText(notice), mrkdwn: false, unfurl_links: false, unfurl_media: false }
    case 'discord':
      return {
        content: chatText(notice).replaceAll('_', '\\_'),
        allowed_mentions: { parse: [] },
        flags: DISCORD_SUPPRESS_EMBEDS,
      }
    case 'pagerduty':
      return pagerDutyEvent(notice, secret)
  }
}

export interface WebhookRequest {
  url: URL
  headers: Record<string, string>
  body: string
}

/** `sentAt` is the time of this attempt, which the receiver compares with its own clock. */
export function requestFor(webhook: WebhookConfig, notice: Notice, sentAt: number): WebhookRequest {
  const { format, secret } = webhook
  const safe = { ...notice, summary: inert(notice.summary), remedy: inert(notice.remedy) }
  const body = JSON.stringify(bodyOf(safe, webhook))
  const url = new URL(webhook.url)
  // Without it, Discord answers 204 for a message that it has not saved.
  if (format === 'discord') url.searchParams.set('wait', 'true')
  const headers: Record<string, string> = { 'content-type': 'application/json', ...webhook.headers }
  if (format === 'json') {
    const [id, timestamp] = [idOf(notice), `${Math.floor(sentAt / 1_000)}`]
    headers['webhook-id'] = id
    headers['webhook-timestamp'] = timestamp
    if (secret) headers['webhook-signature'] = signature(secret, id, timestamp, body)
  }
  return { url, headers, body }
}
