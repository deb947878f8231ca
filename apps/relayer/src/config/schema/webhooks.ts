import { ALERT_TYPES } from '../alerts.ts'
import {
  commaList,
  list,
  nonEmpty,
  object,
  optional,
  refine,
  required,
  scalar,
  type Value,
  withDefault,
} from '../reading/field.ts'
import { enter, type Place, type Read, refuse } from '../reading/place.ts'
import { MASK, oneOf } from '../reading/values.ts'
import type { WebhookConfig } from '../types.ts'
import { parseRpcUrl } from './rpc-url.ts'

/** Standard Webhooks asks for at least 24 bytes. Its libraries take the secret with or without the prefix. */
const SIGNING_SECRET = /^(whsec_)?([A-Za-z0-9+/]{4}){8,}([A-Za-z0-9+/]{2}(==)?|[A-Za-z0-9+/]{3}=?)?$/
const ROUTING_KEY = /^[A-Za-z0-9]{32}$/

const fields = {
  // Some services put the token in the host's name, so none of it is shown.
  url: required(
    scalar('URL', parseRpcUrl, () => MASK),
    'Kept secret.',
  ),
  format: withDefault(oneOf(['json', 'slack', 'discord', 'pagerduty']), 'json', ''),
  events: optional(
    {
      ...nonEmpty(commaList(oneOf(ALERT_TYPES)), 'Name an alert, or remove it to get all.'),
      type: 'comma list: alert',
    },
    'Absent means all.',
  ),
  secret: optional(
    scalar(
      'text',
      (written) => written,
      () => MASK,
    ),
    'For `json`, `whsec_` and 24 or more bytes in base64. For `pagerduty`, the integration key.',
  ),
}

function secretMistake({ format, secret }: Pick<WebhookConfig, 'format' | 'secret'>): string | undefined {
  if (format === 'pagerduty')
    return ROUTING_KEY.test(secret ?? '')
      ? undefined
      : "must be the 32-character key of the PagerDuty service's Events API v2 integration."
  if (secret === undefined) return undefined
  if (format !== 'json') return `is not used by ${format}, whose URL is its secret. Remove it.`
  return SIGNING_SECRET.test(secret)
    ? undefined
    : 'must be 24 or more bytes in base64. Make one with: echo whsec_$(openssl rand -base64 32)'
}

const webhook: Value<WebhookConfig> = {
  ...refine(object(fields), ({ url: endpoint, ...rest }, place): Read<WebhookConfig> => {
    const mistake = secretMistake(rest)
    return mistake ? refuse(enter(place, 'secret'), mistake) : { ...endpoint, ...rest }
  }),
  type: 'webhook',
}

/** Says who is told, and is as secret as the URL. A receiver stays the same when its events or signing secret change. */
export const recipientOf = ({ url, format, secret }: WebhookConfig): string =>
  `${format} ${url} ${format === 'pagerduty' ? secret : ''}`

function withoutRepeats(items: WebhookConfig[], place: Place): Read<WebhookConfig[]> {
  const recipients = items.map(recipientOf)
  const repeat = recipients.findIndex((recipient, at) => recipients.indexOf(recipient) < at)
  if (repeat < 0) return items
  const first = recipients.indexOf(recipients[repeat] as string)
  return refuse(place, `has the same receiver as items ${first} and ${repeat}. Join their events into one.`)
}

export const webhooks: Value<WebhookConfig[]> = refine(list(webhook), withoutRepeats)
