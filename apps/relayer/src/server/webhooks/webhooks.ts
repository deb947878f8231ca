import { setMaxListeners } from 'node:events'
import { isDeepStrictEqual } from 'node:util'
import { WakeableSleep } from '@ferry/io/timing'
import type { Environment } from '../../config/types.ts'
import type { EngineParts } from '../../engine/engine-parts.ts'

/** A reload ends this pause. */
const IDLE_MS = 3_600_000

/**
 * Reports to the config's webhooks until `stopping` aborts, and then leaves nothing running. A reload starts them
 * anew only if it changes them, so that it cuts off no request. With no webhook, none of their code is loaded.
 */
export async function runWebhooks(
  parts: EngineParts,
  env: Environment,
  stopping: AbortSignal,
): Promise<void> {
  const settings = (): unknown => [parts.config.webhooks, parts.config.webhookHoldSeconds]
  const pause = new WakeableSleep()
  parts.events.on('reloaded', pause.wake)
  while (!stopping.aborted) {
    const inForce = settings()
    const notifier = parts.config.webhooks.length > 0 ? await import('./notifier.ts') : undefined
    const changed = new AbortController()
    setMaxListeners(0, changed.signal)
    const running = notifier?.runNotifier(parts, env, changed.signal)
    while (!stopping.aborted && isDeepStrictEqual(settings(), inForce)) await pause.sleep(IDLE_MS, stopping)
    changed.abort()
    await running
  }
}
