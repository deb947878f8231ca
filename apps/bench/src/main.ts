import { cpus, totalmem } from 'node:os'
import { resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { type Row, TABLE_HEAD, tableRow } from './report.ts'
import { backlog } from './scenarios/backlog.ts'
import { coldStart } from './scenarios/cold-start.ts'
import { fleet } from './scenarios/fleet.ts'
import { footprint } from './scenarios/footprint.ts'
import { history } from './scenarios/history.ts'
import { idle } from './scenarios/idle.ts'
import { latency } from './scenarios/latency.ts'
import { quiet, steady } from './scenarios/ordinary.ts'
import { search } from './scenarios/search.ts'
import { solana } from './scenarios/solana.ts'
import { starknet } from './scenarios/starknet.ts'
import { strangers } from './scenarios/strangers.ts'
import { burst, otherShapes } from './scenarios/throughput.ts'
import { validator } from './scenarios/validator.ts'
import type { BenchOptions } from './testbed.ts'

const SCENARIOS = new Map<string, (options: BenchOptions) => AsyncGenerator<Row>>([
  ['quiet', quiet],
  ['steady', steady],
  ['footprint', footprint],
  ['burst', burst],
  ['shapes', otherShapes],
  ['latency', latency],
  ['idle', idle],
  ['backlog', backlog],
  ['search', search],
  ['fleet', fleet],
  ['start', coldStart],
  ['history', history],
  ['solana', solana],
  ['starknet', starknet],
  ['strangers', strangers],
  ['validator', validator],
])

const USAGE = `Usage: npm run bench -- [${[...SCENARIOS.keys()].join(' | ')} ...] [--quick] [--scale N] [--profile FOLDER]

Runs the named scenarios, or all, and prints a Markdown table.
  --quick     Leave out the official relayer and the burst of 10,000, and shorten quiet, history, strangers and validator.
  --scale     Make the floods of strangers, the backlog, the searched messages and the old leaves this many times as large.
  --profile   Have Ferry write CPU profiles to this folder, which slows it.

Exit codes: 0 every target was met, 1 one was missed, 2 bad usage.`

function readArguments(): { names: string[]; options: BenchOptions } | undefined {
  try {
    const flags = {
      quick: { type: 'boolean' },
      scale: { type: 'string' },
      profile: { type: 'string' },
    } as const
    const { values, positionals } = parseArgs({ options: flags, allowPositionals: true })
    const scale = Number(values.scale ?? 1)
    if (!(scale > 0) || !positionals.every((name) => SCENARIOS.has(name))) return undefined
    const options = {
      quick: values.quick ?? false,
      scale,
      profileFolder: values.profile && resolve(values.profile),
    }
    return { names: positionals.length > 0 ? positionals : [...SCENARIOS.keys()], options }
  } catch {
    return undefined
  }
}

const request = readArguments()
if (!request) {
  console.error(USAGE)
  process.exit(2)
}
const machine = `${cpus().length} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GB, ${process.platform}`
console.log(`${machine}, Node ${process.version}\n\n${TABLE_HEAD}`)
let missed = false
for (const name of request.names) {
  const startedAt = performance.now()
  for await (const row of SCENARIOS.get(name)?.(request.options) ?? []) {
    console.log(tableRow(row))
    missed ||= row.target?.met === false
  }
  console.error(`${name} took ${Math.round((performance.now() - startedAt) / 1_000)} s.`)
}
process.exit(Number(missed))
