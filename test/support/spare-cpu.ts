import { cpus } from 'node:os'
import { setTimeout as sleep } from 'node:timers/promises'

// Some test files mostly wait, and others keep a core busy, so no fixed number of them suits a machine. Too many starve
// Ferry until it loses its leases. Beyond the first few workers, a file therefore starts only when some CPU is spare.

const ALWAYS_RUNNING = 2
/** Each waiting worker has its own turn, so that one lull does not start them all. */
const TURNS = 6
const TURN_MS = 1_500
const SPARE_CORES = 0.3
/** Something else may keep the machine busy for good. Each worker gives up at another time. */
const patienceMs = (turn: number): number => 240_000 + turn * 30_000

/** Work of low priority, such as a build in the background, gives way to tests. */
const spareMs = (): number => cpus().reduce((total, { times }) => total + times.idle + times.nice, 0)

async function waitForSpareCpu(turn: number): Promise<void> {
  const roundMs = TURNS * TURN_MS
  for (let waitedMs = 0; waitedMs < patienceMs(turn); waitedMs += roundMs) {
    await sleep(roundMs - ((Date.now() - turn * TURN_MS) % roundMs))
    const [before, start] = [spareMs(), performance.now()]
    await sleep(TURN_MS)
    if (spareMs() - before >= SPARE_CORES * (performance.now() - start)) return
  }
}

const worker = Number(process.env.VITEST_POOL_ID)
if (worker > ALWAYS_RUNNING) await waitForSpareCpu(worker % TURNS)
