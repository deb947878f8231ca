import type { Context } from '../runtime/context.ts'

const TIMER_TICK_MS = 250
const SWEEP_MS = 2_000

/** Fires the timers of waiting messages, and replaces lost jobs. Any number of replicas may run it. */
export async function runScheduler({ store, network, loops }: Context, signal: AbortSignal): Promise<void> {
  const { messages } = store
  const fireTimers = async (): Promise<number> => {
    await messages.wakeDue(network.domains)
    return TIMER_TICK_MS
  }
  const sweep = async (): Promise<number> => {
    await messages.requeue(network.domains, Date.now() - SWEEP_MS)
    return SWEEP_MS
  }
  await Promise.all([
    loops.run({ name: 'timers', signal, step: fireTimers }),
    loops.run({ name: 'job sweep', signal, step: sweep }),
  ])
}
