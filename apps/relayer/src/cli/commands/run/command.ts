import { type LoadResult, loadConfig } from '../../../config/load.ts'
import type { Config } from '../../../config/types.ts'
import { EmbeddedRedis } from '../../../store/redis/embedded.ts'
import { StartError } from '../../../support/exit.ts'
import { createLogger, type Logger } from '../../../support/log.ts'
import { CHAIN_KINDS } from '../../chain-kinds.ts'
import { type Main, withHelp } from '../../command.ts'
import type { Hangups } from '../../hangups.ts'
import { type Host, Service } from '../../service.ts'
import { growHeapWhileBusy } from './v8.ts'

const USAGE = `Usage: ferry run [--dry-run] [--key value ...]

Relays messages between the chains of relayChains or warpRoutes until SIGTERM or SIGINT.
SIGHUP has it read its config files again.
With --dry-run it needs no key and sends nothing, and ferry status shows what it would have done.

  ferry run --dry-run --warpRoutes ETH/viction
  CONFIG_FILES=agent.json HYP_RELAYCHAINS=a,b HYP_DEFAULTSIGNER_KEY=0x… ferry run

Settings come from ./config/*.json, CONFIG_FILES, HYP_* variables and flags; later ones win.
Exit codes: 0 stopped on request, 1 a problem was found.`

async function relay(config: Config, log: Logger, load: Host['load'], hangups: Hangups): Promise<void> {
  const stopRequested = new Promise((resolve) => {
    for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, resolve)
  })
  const embedded = config.redis ? undefined : new EmbeddedRedis(config.db)
  const service = await Service.open(config, { log, env: process.env, cwd: process.cwd(), embedded, load })
  try {
    await Promise.race([service.start(), stopRequested])
    hangups.onEach(() => service.reload({ method: 'SIGHUP', client: 'signal' }))
    growHeapWhileBusy()
    await Promise.race([stopRequested, service.failure])
    log.info('Ferry is draining')
  } finally {
    await service.stop()
  }
}

export const runCommand = (hangups: Hangups): Main =>
  withHelp(USAGE, async (argv) => {
    const sources = { argv, env: process.env, cwd: process.cwd(), kinds: CHAIN_KINDS }
    const load = (): Promise<LoadResult> => loadConfig(sources)
    const loaded = await load()
    if (!loaded.ok) throw new StartError(loaded.problems)
    const log = await createLogger(loaded.config.log)
    for (const notice of loaded.notices) log.info(notice)
    await relay(loaded.config, log, load, hangups)
    return 0
  })
