import { Exit } from '../../../support/exit.ts'
import { command, report } from '../../command.ts'
import { DEFAULT_SEARCH_MS } from '../../standalone/session.ts'
import { chainOption, configOf, openSession, SETTINGS_HELP } from '../../standalone/with-chains.ts'
import { scanLines } from './lines.ts'
import { ProgressBar } from './progress.ts'
import { scan } from './scan.ts'

const USAGE = `Usage: ferry scan --chain <chain> --from <block> [--to <block>] [options]

Lists the dispatches and deliveries in a range of blocks, each paired with its other end.
It needs no key and no Redis.

  --from <block>         The first block. A negative number counts back from the head.
  --to <block>           The last block. Default: the head.
  --timeout <seconds>    How long the search for other ends may take on each chain. Default: ${DEFAULT_SEARCH_MS / 1_000}.
  --json                 Print JSON.

${SETTINGS_HELP}
Exit codes: 0 done, 1 a chain could not be read in full, 2 bad usage.`

export const main = command(
  { name: 'scan', options: ['chain', 'from', 'to', 'timeout'] },
  USAGE,
  async (args) => {
    const start = args.integer('from', Number.MIN_SAFE_INTEGER) ?? args.missing('from')
    const end = args.integer('to', 0)
    const session = await openSession(await configOf(args), {
      keys: false,
      searchMs: args.timeoutMs(DEFAULT_SEARCH_MS),
    })
    const chain = await session.use(chainOption(args, 'chain', session) ?? args.missing('chain'))
    const head = (await chain.head(0)).number
    const from = start < 0 ? Math.max(0, head + start) : start
    const to = Math.min(end ?? head, head)
    if (from > to)
      throw args.misuse(
        `--from is after ${to === head ? `the head of ${chain.name}, block ${head}` : '--to'}.`,
      )

    const bar = new ProgressBar()
    const onBlock = (block: number): void =>
      bar.show((block - from + 1) / (to - from + 1), `${chain.name}, block ${Math.max(from, block)} of ${to}`)
    onBlock(from - 1)
    const result = await scan(chain, { from, to }, session, onBlock)
    report(args, result, () => scanLines(result))
    return result.incomplete.length > 0 ? Exit.problem : Exit.ok
  },
)
