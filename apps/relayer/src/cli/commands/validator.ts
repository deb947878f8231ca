import { sleep } from '@ferry/io/timing'
import { inspectValidatorConfig, type ValidatorConfig } from '../../config/validator.ts'
import { Events } from '../../core/events.ts'
import { VERSION } from '../../server/metrics/instruments.ts'
import { startValidatorServer } from '../../server/validator-server.ts'
import { Exit, StartError } from '../../support/exit.ts'
import { createLogger, type Logger } from '../../support/log.ts'
import { openSetup } from '../../validator/setup.ts'
import { Validator } from '../../validator/validator.ts'
import { CHAIN_KINDS, openChain } from '../chain-kinds.ts'
import { type Main, withHelp } from '../command.ts'
import type { Hangups } from '../hangups.ts'

const USAGE = `Usage: ferry validator [--key value ...]

Signs the checkpoints of one chain until SIGTERM or SIGINT. It takes the official validator’s settings, and needs no Redis.

  HYP_VALIDATOR_KEY=0x… ferry validator --originChainName alpha \\
    --checkpointSyncer.type localStorage --checkpointSyncer.path ./checkpoints

Settings come from ./config/*.json, CONFIG_FILES, HYP_* variables and flags; later ones win.
Exit codes: 0 stopped on request, 1 a problem was found.`

/** A validator may be killed at any moment, so this only lets writes that are under way finish. */
const DRAIN_MS = 3_000

async function validate(config: ValidatorConfig, log: Logger): Promise<void> {
  const stopping = new AbortController()
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => stopping.abort())
  const drained = new Promise((resolve) =>
    stopping.signal.addEventListener('abort', () => resolve(sleep(DRAIN_MS))),
  )

  const events = new Events()
  const setup = await openSetup(config, process.env, (chain) =>
    openChain(chain, log, (...request) => events.emit('rpc', chain.name, ...request)),
  )
  const validator = new Validator(setup, VERSION, log)
  const server = await startValidatorServer({ ...setup, events, status: () => validator.status() })
  try {
    await Promise.race([validator.run(stopping.signal), drained])
  } finally {
    server.close()
  }
}

export const validatorCommand = (hangups: Hangups): Main =>
  withHelp(USAGE, async (argv) => {
    const sources = { argv, env: process.env, cwd: process.cwd(), kinds: CHAIN_KINDS }
    const { config, problems, notices } = await inspectValidatorConfig(sources)
    if (!config) throw new StartError(problems)
    const log = await createLogger(config.log)
    for (const notice of notices) log.info(notice)
    hangups.onEach(async () =>
      log.warn('SIGHUP is ignored. A validator reads its config only when it starts.'),
    )
    await validate(config, log)
    return Exit.ok
  })
