import { setTimeout as delay } from 'node:timers/promises'
import { isRpcError } from '../../core/rpc-error.ts'

const PAUSES_MS = [50, 150, 400]

/**
 * One URL often has many nodes behind it, so an answer from one that lags is asked for again. Such a node either says
 * that it is behind, or leaves out something that must be there, which `isCurrent` tells. The last answer stands.
 */
export async function askPastLag<T>(
  ask: () => Promise<T>,
  isCurrent: (answer: T) => boolean = () => true,
): Promise<T> {
  for (const pauseMs of PAUSES_MS) {
    try {
      const answer = await ask()
      if (isCurrent(answer)) return answer
    } catch (error) {
      if (!isRpcError(error, 'unknown-block')) throw error
    }
    await delay(pauseMs)
  }
  return ask()
}
