import { randomInt } from 'node:crypto'
import { createSocket } from 'node:dgram'
import { once } from 'node:events'
import { createServer } from 'node:net'

export const LOOPBACK = '127.0.0.1'

// Below the ports that the system hands out itself, even with the 10,000 that Redis Cluster adds for its bus.
const FIRST_PORT = 12_000
const PORT_COUNT = 10_000

/**
 * A free TCP port that no other caller, in any process, gets while this process lives. The UDP port
 * of the same number is held as the lock, so a server can also stop and come back on it.
 */
export async function reservePort(): Promise<number> {
  for (let attempt = 1; ; attempt++) {
    const port = FIRST_PORT + randomInt(PORT_COUNT)
    const lock = createSocket('udp4').unref()
    try {
      await once(lock.bind(port, LOOPBACK), 'listening')
      const probe = createServer().listen(port, LOOPBACK)
      await once(probe, 'listening')
      await once(probe.close(), 'close')
      return port
    } catch (error) {
      lock.close()
      if (attempt === 100) throw error
    }
  }
}
