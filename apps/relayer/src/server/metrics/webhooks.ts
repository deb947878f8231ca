import type { EngineParts } from '../../engine/engine-parts.ts'
import type { Instruments } from './instruments.ts'

export function webhookMetrics(define: Instruments, { events }: Pick<EngineParts, 'events'>): void {
  const notices = define.counter({
    name: 'ferry_webhook_notices_total',
    labels: ['webhook', 'outcome'],
    help: 'Notices that were `sent` or `dropped`, and attempts that `failed`.',
  })
  events.on('notices', (webhook, outcome, count) => notices({ webhook, outcome }, count))
}
