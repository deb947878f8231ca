import { mkdtempSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { Random } from './random.ts'
import { FULL, runChaos, SHORT } from './run.ts'
import { type Failure, measureTakeovers } from './takeover.ts'

const USAGE = `Usage: npm run chaos -- --seed N [--short | --takeovers]

Relays ${FULL.messages} messages over three EVM chains and Solana, with two replicas and seeded faults.
Then audits the chains.

  --short      ${SHORT.messages} messages, shorter faults and no rollouts
  --takeovers  instead, time how long one replica takes to replace another

Exit codes: 0 the audit passed, 1 it found a problem, 2 bad usage.`
const TAKEOVERS_PER_FAILURE = 5

const seconds = (ms: number): string => (ms / 1_000).toFixed(1)
/** Prints the time in UTC, as Ferry's logs do, so that the two can be compared. */
const log = (line: string): void => console.log(`${new Date().toISOString().slice(11, 23)}  ${line}`)

async function runWithFaults(seed: number, size: typeof FULL): Promise<number> {
  const { messages, transactions, lostToRivals, redisBytes, recoveryMs, problems, logs } = await runChaos({
    seed,
    ...size,
    log,
  })
  const recovery = recoveryMs === undefined ? 'no recovery' : `done ${seconds(recoveryMs)} s after the faults`
  const counts = `${messages} messages, ${transactions} transactions, ${lostToRivals} calls lost to the rival`
  console.log(`\nSeed ${seed}: ${counts}, ${redisBytes} bytes in Redis, ${recovery}.`)
  if (problems.length === 0) {
    console.log(
      'Nothing was lost, parked or paid for twice, only the rival made a call fail, and no nonce is stuck.',
    )
    return 0
  }
  const folder = mkdtempSync(join(tmpdir(), `ferry-chaos-${seed}-`))
  for (const [at, lines] of logs.entries())
    writeFileSync(join(folder, `${at + 1}.log`), `${lines.join('\n')}\n`)
  for (const problem of problems) console.log(`problem: ${problem}`)
  console.log(`Each process's log is in ${folder}.`)
  return 1
}

async function takeovers(seed: number): Promise<number> {
  for (const failure of ['kill', 'freeze'] satisfies Failure[]) {
    const times = await measureTakeovers(
      Array(TAKEOVERS_PER_FAILURE).fill(failure),
      new Random(`${seed}/${failure}`),
    )
    console.log(`From a ${failure} to the other replica's first delivery: ${times.map(seconds).join(', ')} s`)
  }
  return 0
}

function readArguments(): { seed?: string; short?: boolean; takeovers?: boolean } {
  const flag = { type: 'boolean' } as const
  try {
    return parseArgs({ options: { seed: { type: 'string' }, short: flag, takeovers: flag } }).values
  } catch {
    return {}
  }
}

const wanted = readArguments()
if (!/^\d{1,15}$/.test(wanted.seed ?? '')) {
  console.error(USAGE)
  process.exit(2)
}
const seed = Number(wanted.seed)
process.exit(await (wanted.takeovers ? takeovers(seed) : runWithFaults(seed, wanted.short ? SHORT : FULL)))
