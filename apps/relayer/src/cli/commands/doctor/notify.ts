import { randomUUID } from 'node:crypto'
import type { Environment, WebhookConfig } from '../../../config/types.ts'
import { type Diagnosis, ok, problem } from '../../../core/diagnosis.ts'
import type { Notice } from '../../../server/webhooks/alert-state.ts'
import { Receiver } from '../../../server/webhooks/receiver.ts'
import { systemClock } from '../../../support/clock.ts'

async function sendTest(receiver: Receiver): Promise<Diagnosis> {
  const { name, format } = receiver
  const notice: Notice = {
    incident: randomUUID(),
    type: 'FerryTest',
    status: 'firing',
    chain: null,
    summary: 'This is a test from ferry doctor --notify.',
    remedy: 'Nothing needs doing.',
    at: systemClock.now(),
  }
  let attempt = await receiver.send(notice)
  // PagerDuty would keep the incident open, and escalate it.
  if (attempt.outcome === 'sent' && format === 'pagerduty')
    attempt = await receiver.send({ ...notice, status: 'resolved' })
  return attempt.outcome === 'sent'
    ? ok('notify', `${name} took a test notice as ${format}.`)
    : problem(
        'notify',
        `${name} did not take a test notice: ${attempt.problem}.`,
        'Check its url, format and secret.',
      )
}

/** Sends each webhook one notice, whatever its `events`. */
export async function testWebhooks(
  webhooks: readonly WebhookConfig[],
  env: Environment,
): Promise<Diagnosis[]> {
  if (webhooks.length === 0)
    return [
      problem('notify', 'There is no webhook to test.', 'Add one to webhooks, or set HYP_WEBHOOKS_0_URL.'),
    ]
  const receivers = webhooks.map((webhook, at) => new Receiver(webhook, at, env))
  return Promise.all(receivers.map((receiver) => sendTest(receiver).finally(() => receiver.close())))
}
