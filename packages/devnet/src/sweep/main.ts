import { mkdtempSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { readArguments, USAGE } from './arguments.ts'
import { describePlan } from './plan.ts'
import { runSweep } from './run.ts'
import type { SeedResult } from './trial.ts'

let logFolder: string | undefined

function report({ plan, hits, messages, problems, log }: SeedResult): void {
  const verdict = problems.length === 0 ? 'ok    ' : 'FAILED'
  console.log(`${verdict}  ${describePlan(plan)}; ${hits} calls hit, ${messages} messages`)
  if (problems.length === 0) return
  logFolder ??= mkdtempSync(join(tmpdir(), 'ferry-sweep-'))
  const file = join(logFolder, `${plan.seed}.log`)
  writeFileSync(file, `${[JSON.stringify(plan), ...log].join('\n')}\n`)
  for (const line of [...problems, `Its plan and Ferry's log are in ${file}`]) console.log(`        ${line}`)
}

function argumentsOrExit(): ReturnType<typeof readArguments> {
  try {
    return readArguments(process.argv.slice(2))
  } catch (error) {
    console.error(`${(error as Error).message}\n\n${USAGE}`)
    process.exit(2)
  }
}

const results = await runSweep({ ...argumentsOrExit(), onResult: report })
const failed = results.filter(({ problems }) => problems.length > 0).map(({ plan }) => plan.seed)
const messages = results.reduce((total, result) => total + result.messages, 0)
const passed = `${results.length - failed.length} of ${results.length} seeds passed`
console.log(`\n${passed}, with ${messages} messages, in ${Math.round(process.uptime())} s.`)
if (failed.length > 0) console.log(`To run the others again: npm run sweep -- --seeds ${failed.join(',')}`)
process.exit(failed.length > 0 ? 1 : 0)
