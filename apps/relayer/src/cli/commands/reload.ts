import type { ReloadReport } from '../../core/reload.ts'
import { Exit } from '../../support/exit.ts'
import { clientOf, TOKEN_HELP, URL_HELP } from '../client/with-relayer.ts'
import { command, report } from '../command.ts'
import { note } from '../terminal/output.ts'

const USAGE = `Usage: ferry reload [options]

Has one running replica read its config files again, as SIGHUP does. A config that it refuses changes nothing.

${URL_HELP}
  --json                 Print JSON.

${TOKEN_HELP}
Exit codes: 0 reloaded, 1 refused, 2 bad usage, 5 no relayer answers.`

const listed = (label: string, names: readonly string[]): string[] =>
  names.length > 0 ? [`${label}: ${names.join(', ')}`] : []

function reloadLines(result: ReloadReport): string[] {
  if (!result.ok) return [`${result.replica} refused the config, and nothing has changed.`]
  const changes = [
    ...listed('Added', result.added),
    ...listed('Removed', result.removed),
    ...listed('Changed', result.changed),
    ...listed('Needs a restart', result.needsRestart),
  ]
  return [
    `Reloaded ${result.replica}.`,
    ...(changes.length > 0 ? changes : ['Its config files have no change.']),
    ...listed('Each needs a reload of its own', result.otherReplicas),
  ]
}

export const main = command({ name: 'reload', options: ['url'] }, USAGE, async (args) => {
  const result = await (await clientOf(args)).reload()
  if (!args.has('json')) {
    for (const notice of result.notices) note(`notice: ${notice}`)
    for (const problem of result.problems) note(`problem: ${problem}`)
  }
  report(args, result, () => reloadLines(result))
  return result.ok ? Exit.ok : Exit.problem
})
