import { Exit } from '../../../support/exit.ts'
import { clientOf, TOKEN_HELP, URL_HELP } from '../../client/with-relayer.ts'
import { command, report } from '../../command.ts'
import { statusLines } from './lines.ts'
import { problemsOf } from './problems.ts'

const USAGE = `Usage: ferry status [options]

Shows a running relayer’s chains, signers and replicas, and its messages by state and reason.
RESERVED is the most that transactions in flight can still cost. It counts against the daily limit too.
It is a problem when a chain is unreachable, frozen, or has no indexer or submitter, or when a signer cannot send.

${URL_HELP}
  --json                 Print JSON.

${TOKEN_HELP}
Exit codes: 0 healthy, 1 a problem was found, 2 bad usage, 5 no relayer answers.`

export const main = command({ name: 'status', options: ['url'] }, USAGE, async (args) => {
  const status = await (await clientOf(args)).status()
  const problems = problemsOf(status)
  report(args, { ...status, problems }, () => statusLines(status, problems))
  return problems.length > 0 ? Exit.problem : Exit.ok
})
