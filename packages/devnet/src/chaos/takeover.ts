import { setTimeout as sleep } from 'node:timers/promises'
import { startDevnet } from '../devnet.ts'
import type { Ferry } from '../process/ferry.ts'
import type { Random } from './random.ts'

export type Failure = 'kill' | 'freeze'

/**
 * Kills or freezes the replica that holds the leases, once for each of `failures`. Returns the milliseconds from
 * each failure until the other replica has delivered a message that was sent just after it.
 */
export async function measureTakeovers(failures: readonly Failure[], random: Random): Promise<number[]> {
  const devnet = await startDevnet()
  const { alpha, beta } = devnet
  try {
    const config = { redisUrl: (await devnet.startRedis()).url }
    const deliver = async (): Promise<void> => devnet.waitForDelivery(await alpha.dispatch({ to: beta }))
    let leader: Ferry = await devnet.startFerry({ config })
    await deliver()
    const times: number[] = []
    for (const failure of failures) {
      const standby = await devnet.startFerry({ config })
      // The failure may come anywhere between two renewals of a lease.
      await sleep(random.between(0, 1_000))
      const failedAt = performance.now()
      await leader[failure]()
      await deliver()
      times.push(performance.now() - failedAt)
      await leader.kill()
      leader = standby
    }
    return times
  } finally {
    await devnet.stop()
  }
}
