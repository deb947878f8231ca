import { transferText } from '../../../core/transfer-text.ts'
import { groupBy } from '../../../support/collections.ts'
import { Exit } from '../../../support/exit.ts'
import { counted, duration } from '../../../support/format.ts'
import { command, report } from '../../command.ts'
import { DEFAULT_SEARCH_MS } from '../../standalone/session.ts'
import { chainOption, configOf, openSession, SETTINGS_HELP } from '../../standalone/with-chains.ts'
import { route, table } from '../../terminal/format.ts'
import { type Scan, scan } from './scan.ts'

function scanLines({ chain, from, to, messages, incomplete }: Scan): string[] {
  const rows = messages.map(({ id, origin, destination, dispatch, delivery, seconds, status, transfer }) => [
    id,
    route(origin, destination),
    status,
    dispatch ? `block ${dispatch.block}` : '',
    delivery ? `block ${delivery.block}` : '',
    seconds === undefined ? '' : duration(seconds * 1_000),
    transfer ? transferText(transfer) : '',
  ])
  const lastHeading = messages.some(({ transfer }) => transfer) ? 'TRANSFER' : ''
  const counts = ['delivered', 'undelivered', 'unknown'].flatMap((wanted) => {
    const { length } = messages.filter(({ status }) => status === wanted)
    return length > 0 ? `${length} ${wanted}` : []
  })
  const total = `Blocks ${from} to ${to} of ${chain} have ${counted(messages.length, 'message')}`
  return [
    ...(rows.length > 0
      ? [...table([['MESSAGE', 'ROUTE', 'STATUS', 'DISPATCH', 'DELIVERY', 'TOOK', lastHeading], ...rows]), '']
      : []),
    counts.length > 0 ? `${total}: ${counts.join(', ')}.` : `${total}.`,
    ...[...groupBy(messages, ({ reason }) => reason)].flatMap(([reason, { length }]) =>
      reason ? `${length} unknown: ${reason}` : [],
    ),
    ...incomplete.map((gap) => `Not all could be paired: ${gap}`),
  ]
}

const WIDTH = 24
/** Where a line cannot be redrawn, as in a log file, one is written for each such share. */
const LOGGED_STEP = 0.25

type Screen = Pick<NodeJS.WriteStream, 'isTTY' | 'write'>

export class ProgressBar {
  readonly #screen: Screen
  #loggedStep = -1

  constructor(screen: Screen = process.stderr) {
    this.#screen = screen
  }

  /** `share` is from 0 to 1, and 1 ends the bar's line. */
  show(share: number, label: string): void {
    const bar = '#'.repeat(Math.floor(share * WIDTH)).padEnd(WIDTH, '-')
    const line = `[${bar}] ${`${Math.floor(share * 100)}`.padStart(3)}% ${label}`
    const step = Math.floor(share / LOGGED_STEP)
    if (this.#screen.isTTY) this.#screen.write(`\r${line}\x1b[K${share === 1 ? '\n' : ''}`)
    else if (step > this.#loggedStep) this.#screen.write(`${line}\n`)
    this.#loggedStep = step
  }
}

const USAGE = `Usage: ferry scan --chain <chain> --from <block> [--to <block>] [options]

Lists the dispatches and deliveries in a range of blocks, each paired with its other end.
It needs no key and no Redis.
A message is unknown if its destination is not relayed or does not answer, or if its protocol cannot tell.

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
