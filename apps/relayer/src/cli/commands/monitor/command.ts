import { transferText } from '../../../core/transfer-text.ts'
import { Exit } from '../../../support/exit.ts'
import { duration } from '../../../support/format.ts'
import { command } from '../../command.ts'
import { configOf, openSession, SETTINGS_HELP } from '../../standalone/with-chains.ts'
import { moment, route } from '../../terminal/format.ts'
import { note, print, printJson } from '../../terminal/output.ts'
import { monitor } from './monitor.ts'
import type { TrafficEvent } from './pairing.ts'

function eventLine(traffic: TrafficEvent): string {
  const { event, id, origin, destination, dispatch, delivery, seconds, transfer } = traffic
  const moved = transfer ? `  ${transferText(transfer)}` : ''
  const location = delivery ?? dispatch
  const after = seconds === undefined ? '' : `, after ${duration(seconds * 1_000)}`
  return `${moment(location?.at)}  ${event}  ${id}  ${route(origin, destination)}  block ${location?.block}${after}${moved}`
}

const USAGE = `Usage: ferry monitor [options]

Follows dispatches and deliveries on the chains of relayChains, paired by message id, until Ctrl-C.
It needs no key and no Redis. A chain that stops answering is caught up when it returns.
A delivery shows its origin and how long it took, by block times, if its dispatch was seen.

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
