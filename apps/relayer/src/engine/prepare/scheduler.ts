import type { EngineParts } from '../engine-parts.ts'

type SchedulerParts = Pick<EngineParts, 'loops' | 'store' | 'network'>

const TICK_MS = 250

/** Fires the timers of waiting messages. Any number of replicas may run it. */
export function runScheduler({ store, network, loops }: SchedulerParts, signal: AbortSignal): Promise<void> {
  const step = async (): Promise<number> => {
    await store.messages.wakeDue(network.domains)
    return TICK_MS
  }
  return loops.run({ name: 'timers', signal, step })
}
