import { Exit } from '../../support/exit.ts'
import { clientOf, TOKEN_HELP, URL_HELP } from '../client/with-relayer.ts'
import { command, type Main, report } from '../command.ts'

const PURPOSES = {
  pause: `Has a running relayer send nothing to or from a chain, until ferry resume. It goes on indexing,
and follows the transactions that it has signed.`,
  resume: 'Lifts a chain’s pause. The messages that waited for it go on.',
}

function pauseCommand(name: keyof typeof PURPOSES): Main {
  const usage = `Usage: ferry ${name} <chain> [options]

${PURPOSES[name]}

  <chain>                A name or a domain id.
${URL_HELP}
  --json                 Print JSON.

${TOKEN_HELP}
Exit codes: 0 done, 1 a problem was found, 2 bad usage, 3 the chain is not relayed, 5 no relayer answers.`

  const words = { what: 'one chain', min: 1, max: 1 }
  return command({ name, options: ['url'], words }, usage, async (args) => {
    const result = await (await clientOf(args)).setPause(name, args.words[0] as string)
    const { chain, paused } = result
    report(args, result, () => [
      paused ? `${chain} is paused. To lift that, run ferry resume ${chain}.` : `${chain} is resumed.`,
    ])
    return Exit.ok
  })
}

export const pause = pauseCommand('pause')
export const resume = pauseCommand('resume')
