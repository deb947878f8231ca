import { setTimeout as sleep } from 'node:timers/promises'
import { startDevnet } from '../devnet.ts'
import type { Ferry } from '../process/ferry.ts'
import type { Dice } from './dice.ts'

export type Blow = 'kill' | 'freeze'

/**
 * For each blow to the replica that holds the leases: the milliseconds from then until the other replica has
 * delivered a message that was sent just after it.
 */
export async function measureTakeovers(blows: readonly Blow[], dice: Dice): Promise<number[]> {
  const devnet = await startDevnet()
  const { alpha, beta } = devnet
  try {
    const config = { redisUrl: (await devnet.startRedis()).url }
    const deliver = async (): Promise<void> => devnet.waitForDelivery(await alpha.dispatch({ to: beta }))
    let leader: Ferry = await devnet.startFerry({ config })
    await deliver()
    const times: number[] = []
    for (const blow of blows) {
      const standby = await devnet.startFerry({ config })
      // Anywhere between two renewals of a lease.
      await sleep(dice.between(0, 1_000))
      const struckAt = performance.now()
      await leader[blow]()
      await deliver()
      times.push(performance.now() - struckAt)
      await leader.kill()
      leader = standby
    }
    return times
  } finally {
    await devnet.stop()
  }
}
