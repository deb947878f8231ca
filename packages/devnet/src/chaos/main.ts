import { mkdtempSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { type ChaosReport, FULL, runChaos, SHORT } from './run.ts'

const USAGE = `Usage: npm run chaos -- --seed N [--short]

Relays ${FULL.messages} messages (${SHORT.messages} with --short) over three chains and two replicas under
seeded faults, then audits the chains. Exit codes: 0 every promise held, 1 one broke, 2 bad usage.`

function readArguments(): { seed: number; short: boolean } | undefined {
  try {
    const { values } = parseArgs({ options: { seed: { type: 'string' }, short: { type: 'boolean' } } })
    return /^\d{1,15}$/.test(values.seed ?? '')
      ? { seed: Number(values.seed), short: Boolean(values.short) }
      : undefined
  } catch {
    return undefined
  }
}

function print(
  seed: number,
  { messages, transactions, lostToRivals, recoveryMs, problems, logs }: ChaosReport,
): void {
  const recovery =
    recoveryMs === undefined ? 'no recovery' : `done ${(recoveryMs / 1_000).toFixed(1)} s after the faults`
  console.log(
    `\nSeed ${seed}: ${messages} messages, ${transactions} transactions, ${lostToRivals} calls lost to the rival, ${recovery}.`,
  )
  if (problems.length === 0) {
    console.log('Nothing was lost or paid for twice, nothing of ours reverted, and no nonce is stuck.')
    return
  }
  const folder = mkdtempSync(join(tmpdir(), `ferry-chaos-${seed}-`))
  for (const [at, lines] of logs.entries())
    writeFileSync(join(folder, `${at + 1}.log`), `${lines.join('\n')}\n`)
  for (const problem of problems) console.log(`problem: ${problem}`)
  console.log(`Each process's log is in ${folder}.`)
}

const wanted = readArguments()
if (!wanted) {
  console.error(USAGE)
  process.exit(2)
}
// The same clock as in Ferry's logs.
const say = (line: string): void => console.log(`${new Date().toISOString().slice(11, 23)}  ${line}`)
const report = await runChaos({ seed: wanted.seed, ...(wanted.short ? SHORT : FULL), say })
print(wanted.seed, report)
process.exit(report.problems.length > 0 ? 1 : 0)
