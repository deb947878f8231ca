import type { Hex } from 'viem'
import type { Ferry } from '../process/ferry.ts'

const DONE = ['delivered', 'final']
const LABEL_WIDTH = 36

export function printStep(id: Hex, label: string, step: string): void {
  console.log(`  ${id.slice(0, 10)}  ${label.padEnd(LABEL_WIDTH)} ${step}`)
}

/** Prints each state that Ferry's debug log gives these messages, until it has delivered them all. */
export async function followMessages(ferry: Ferry, labels: ReadonlyMap<Hex, string>): Promise<void> {
  const open = new Map(labels)
  const lastSteps = new Map<Hex, string>()
  let read = 0
  await ferry.waitFor('Ferry to deliver the messages', () => {
    for (const { messageId, state, reason } of ferry.logs.slice(read)) {
      const id = messageId as Hex
      const label = open.get(id)
      if (label === undefined || typeof state !== 'string') continue
      const step = reason ? `${state}: ${reason}` : state
      if (step !== lastSteps.get(id)) printStep(id, label, step)
      lastSteps.set(id, step)
      if (DONE.includes(state)) open.delete(id)
    }
    read = ferry.logs.length
    return open.size === 0
  })
}
