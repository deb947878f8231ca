import { Exit } from '../../../support/exit.ts'
import { command } from '../../command.ts'
import { configOf, openSession, SETTINGS_HELP } from '../../standalone/with-chains.ts'
import { note, print, printJson } from '../../terminal/output.ts'
import { eventLine } from './lines.ts'
import { monitor } from './monitor.ts'

const USAGE = `Usage: ferry monitor [options]

Follows dispatches and deliveries on the chains of relayChains, paired by message id, until Ctrl-C.
It needs no key and no Redis.

  --json                 Print one JSON object per line.

${SETTINGS_HELP}
Exit codes: 0 stopped on request, 1 a problem was found, 2 bad usage.`

export const main = command({ name: 'monitor' }, USAGE, async (args) => {
  const session = await openSession(await configOf(args), { keys: false })
  const stopping = new AbortController()
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => stopping.abort())
  await monitor(session, stopping.signal, {
    event: (event) => (args.has('json') ? printJson(event, 0) : print([eventLine(event)])),
    note,
  })
  return Exit.ok
})
