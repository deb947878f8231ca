import { randomBytes } from 'node:crypto'
import { hostname } from 'node:os'
import { setTimeout as delay } from 'node:timers/promises'
import { loadConfig } from '../../../config/load.ts'
import type { Config, RedisTarget } from '../../../config/types.ts'
import type { Controls } from '../../../core/controls.ts'
import { Events } from '../../../core/events.ts'
import { Transitions } from '../../../core/transitions.ts'
import type { EngineParts } from '../../../engine/engine-parts.ts'
import { explainOutage } from '../../../engine/health.ts'
import { Relayer } from '../../../engine/relayer.ts'
import { configuredProtocols } from '../../../protocols/configured.ts'
import { recordValidatorSets } from '../../../protocols/hyperlane/validators/record-sets.ts'
import { createMetrics } from '../../../server/metrics/metrics.ts'
import { startServer } from '../../../server/server.ts'
import { describeTarget } from '../../../store/redis/connection.ts'
import { EmbeddedRedis } from '../../../store/redis/embedded.ts'
import { Store } from '../../../store/store.ts'
import { StartError } from '../../../support/exit.ts'
import { createLogger, type Logger } from '../../../support/log.ts'
import { Loops } from '../../../support/loops.ts'
import { CHAIN_KINDS, openChains } from '../../chain-kinds.ts'
import { withHelp } from '../../command.ts'
import { growHeapWhileBusy } from './v8.ts'

const USAGE = `Usage: ferry run [--dry-run] [--key value ...]

Relays messages between the chains of relayChains or warpRoutes until SIGTERM or SIGINT.
With --dry-run it needs no key and sends nothing, and ferry status shows what it would have done.

  ferry run --dry-run --warpRoutes ETH/viction
  CONFIG_FILES=agent.json HYP_RELAYCHAINS=a,b HYP_DEFAULTSIGNER_KEY=0x… ferry run

Settings come from ./config/*.json, CONFIG_FILES, HYP_* variables and flags; later ones win.
Exit codes: 0 stopped on request, 1 a problem was found.`

/** Whatever is cut off after this is picked up as it would be after a crash. */
const DRAIN_MS = 8_000
const SUPERVISE_MS = 1_000

async function createParts(config: Config, redis: RedisTarget, log: Logger): Promise<EngineParts> {
  const replica = `${hostname()}-${process.pid}-${randomBytes(2).toString('hex')}`
  const events = new Events()
  const { network, hyperlane } = await openChains(
    config,
    log,
    (chain) =>
      (...request) =>
        events.emit('rpc', chain, ...request),
  )
  const store = new Store(redis, config.redisPrefix, replica)
  const controls = (): Controls => store.controls.current
  const protocols = await configuredProtocols({
    config,
    network,
    hyperlane,
    events,
    env: process.env,
    cwd: process.cwd(),
    tree: (domain) => store.index(domain).tree,
    shared: store,
    controls,
  })
  store.countPaymentsWith((record) => protocols.named(record.message.protocol)?.paid?.(record).wei ?? 0n)
  recordValidatorSets(events, store.validatorSets)
  const transitions = new Transitions(config.maxMessageRetries)
  return {
    replica,
    config,
    log,
    events,
    loops: new Loops(log, explainOutage),
    store,
    network,
    protocols,
    transitions,
    controls,
  }
}

function superviseRedis(
  embedded: EmbeddedRedis,
  { store, loops, log }: EngineParts,
  signal: AbortSignal,
): Promise<void> {
  const step = async (): Promise<number> => {
    if ((await store.problem()) && !signal.aborted && (await embedded.ensureRunning()))
      log.warn('The built-in Redis had stopped, and was started again.')
    return SUPERVISE_MS
  }
  return loops.run({ name: 'built-in Redis', signal, step })
}

async function relay(config: Config, log: Logger): Promise<void> {
  const stopping = new AbortController()
  const stopRequested = new Promise((resolve) => stopping.signal.addEventListener('abort', resolve))
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => stopping.abort())

  const embedded = config.redis ? undefined : new EmbeddedRedis(config.db)
  const redis = (config.redis ?? embedded?.target) as RedisTarget
  const parts = await createParts(config, redis, log)
  const relayer = new Relayer(parts, process.env)
  const server = await startServer(parts, createMetrics(parts), () => relayer.isRunning)
  let supervising: Promise<void> | undefined
  try {
    await embedded?.ensureRunning()
    if (embedded) supervising = superviseRedis(embedded, parts, stopping.signal)
    await Promise.race([relayer.start(), stopRequested, relayer.failure])
    growHeapWhileBusy()
    const { roles, metricsPort } = config
    const chains = config.chains.map(({ name }) => name)
    if (relayer.isRunning)
      log.info({ chains, roles, metricsPort, redis: describeTarget(redis) }, 'Ferry is running')
    await Promise.race([stopRequested, relayer.failure])
    log.info('Ferry is draining')
  } finally {
    stopping.abort()
    server.close()
    await Promise.race([Promise.all([relayer.stop(), supervising]), delay(DRAIN_MS)])
    parts.store.close()
    await embedded?.stopUnlessShared()
  }
}

export const main = withHelp(USAGE, async (argv) => {
  const loaded = await loadConfig({ argv, env: process.env, cwd: process.cwd(), kinds: CHAIN_KINDS })
  if (!loaded.ok) throw new StartError(loaded.problems)
  const log = await createLogger(loaded.config.log)
  for (const notice of loaded.notices) log.info(notice)
  await relay(loaded.config, log)
  return 0
})
