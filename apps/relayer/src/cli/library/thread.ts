// The relayer's side of the library. `process.env` here is the thread's own, with only what the program has given.
import { isIPv6 } from 'node:net'
import type { MessagePort } from 'node:worker_threads'
import type { Hex } from '@ferry/codec'
import { within } from '@ferry/io/timing'
import { type LoadResult, loadConfig } from '../../config/load.ts'
import type { Setting } from '../../config/sources/setting.ts'
import type { ChainConfig, Config } from '../../config/types.ts'
import type { EngineParts } from '../../engine/engine-parts.ts'
import { summarize } from '../../engine/explain/summary.ts'
import { EmbeddedRedis, TemporaryRedis } from '../../store/redis/embedded.ts'
import { systemClock } from '../../support/clock.ts'
import { StartError } from '../../support/exit.ts'
import { createLogger } from '../../support/log.ts'
import { errorText } from '../../support/text.ts'
import { CHAIN_KINDS } from '../chain-kinds.ts'
import { Service } from '../service.ts'
import { DeliveryError, type RelayerEvents } from './api.ts'
import { isTemporary } from './config.ts'
import { Deliveries, isDelivered } from './deliveries.ts'
import type { Call, Failure, Launch, Notice, Request, Result } from './messages.ts'
import { LOCAL_POLL_MS, RevertWatch } from './reverts.ts'

const LOOPBACK_HOST = /^(localhost|127(\.\d+){3}|\[::1\])$/

type Emit = <Name extends keyof RelayerEvents>(name: Name, event: RelayerEvents[Name]) => void

/** The pace that spares a provider's calls would add seconds to each test. */
function pollingLocally(chain: ChainConfig): ChainConfig {
  const isLocal = chain.rpcUrls.every(({ url }) => LOOPBACK_HOST.test(new URL(url).hostname))
  const intervalMs = chain.index.intervalMs ?? (isLocal ? LOCAL_POLL_MS : undefined)
  return { ...chain, index: { ...chain.index, intervalMs } }
}

function urlOf({ listenAddress }: Config, port: number): string {
  const address = listenAddress === '0.0.0.0' || listenAddress === '::' ? '127.0.0.1' : listenAddress
  return `http://${isIPv6(address) ? `[${address}]` : address}:${port}`
}

function failureOf(error: unknown): Failure {
  if (error instanceof StartError) return { kind: 'start', problems: error.problems }
  if (error instanceof DeliveryError)
    return { kind: 'delivery', message: error.message, explanation: error.explanation }
  if (!(error instanceof Error)) return { kind: 'other', error: new Error(errorText(error)) }
  if (error.name === 'ProxySettingError') return { kind: 'start', problems: [error.message] }
  // Its cause may hold an RPC's URL, or something that cannot be copied.
  return { kind: 'other', error: Object.assign(new Error(error.message), { stack: error.stack }) }
}

async function forwardEvents({ config, store, events, network }: EngineParts, emit: Emit): Promise<void> {
  let routes = await config.knownRoutes()
  const followRoutes = async (): Promise<void> => {
    routes = await config.knownRoutes()
  }
  events.on('reloaded', () => void followRoutes().catch(() => undefined))
  events.on('reorg', (chain) => emit('reorg', { chain }))
  store.onChange(({ record, state, reason, progress }) => {
    if (state === record.state && reason === record.reason) return
    const since = state === record.state ? record.since : systemClock.now()
    const message = summarize({ ...record, state, reason, progress, since }, network, routes)
    emit('change', message)
    if (state === 'waiting' || state === 'skipped' || state === 'parked') emit(state, message)
    if (isDelivered(state) && !isDelivered(record.state)) emit('delivered', message)
  })
}

async function startWithin(service: Service, timeoutMs: number): Promise<void> {
  if (
    await within(
      service.start().then(() => true),
      timeoutMs,
    )
  )
    return
  const problem = await within(service.parts.store.problem(), 1_000)
  const advice = problem ? `Redis does not answer (${problem}). Check redisUrl.` : 'Raise timeoutMs.'
  throw new StartError([`The relayer did not start within ${timeoutMs} ms. ${advice}`])
}

function answerCalls(
  port: MessagePort,
  answer: (call: Call) => Promise<Result>,
  tell: (notice: Notice) => void,
): void {
  port.on('message', (request: Request) => {
    if (request.type !== 'call') return
    const { serial } = request
    answer(request.call).then(
      (value) => tell({ type: 'result', serial, value }),
      (error: unknown) => tell({ type: 'refusal', serial, failure: failureOf(error) }),
    )
  })
}

async function relay(port: MessagePort, launch: Launch): Promise<void> {
  let { settings } = launch
  const stopping = new AbortController()
  const stopRequested = new Promise<void>((resolve) =>
    port.on('message', ({ type }: Request) => type === 'stop' && resolve()),
  )
  // A call that the stop cuts short is ended by the program's side, which says so.
  const tell = (notice: Notice): void => void (stopping.signal.aborted || port.postMessage(notice))
  const emit: Emit = (name, event) => tell({ type: 'event', name, event })

  const [env, cwd] = [process.env, process.cwd()]
  const isForTests = isTemporary(settings)
  const load = async (given = settings): Promise<LoadResult> => {
    const read = await loadConfig({ settings: given, argv: [], env, cwd, kinds: CHAIN_KINDS })
    if (!read.ok || !isForTests) return read
    return { ...read, config: { ...read.config, chains: read.config.chains.map(pollingLocally) } }
  }
  const loaded = await load()
  if (!loaded.ok) throw new StartError(loaded.problems)
  const log = await createLogger(loaded.config.log)
  for (const notice of loaded.notices) log.info(notice)

  const temporary = isForTests ? new TemporaryRedis() : undefined
  const { config } = loaded
  const embedded = temporary ?? (config.redis ? undefined : new EmbeddedRedis(config.db))
  const service = await Service.open(config, { log, env, cwd, embedded, load })
  const reload = async (given: Setting): Promise<Result> => {
    const report = await service.reload({ method: 'library', client: 'program' }, () => load(given))
    if (report.ok) settings = given
    return report
  }
  try {
    await forwardEvents(service.parts, emit)
    await startWithin(service, launch.timeoutMs)
    const reverts = temporary && new RevertWatch(service, temporary, (chain) => emit('reorg', { chain }))
    void reverts?.run(stopping.signal)
    const deliveries = new Deliveries(service, reverts)
    const answer = (call: Call): Promise<Result> => {
      if (call.method === 'reload') return reload(call.settings)
      const id = call.id as Hex
      return call.method === 'wait' ? deliveries.wait(id, call.timeoutMs) : deliveries.explain(id)
    }
    answerCalls(port, answer, tell)
    tell({ type: 'started', url: urlOf(config, service.port), notices: loaded.notices })
    await Promise.race([stopRequested, service.failure]).catch((error: unknown) => {
      log.error({ error: errorText(error) }, 'Ferry cannot go on')
      throw error
    })
  } finally {
    stopping.abort()
    await service.stop()
  }
}

/** Runs a relayer until it is told to stop, or cannot go on. */
export async function serveLibrary(port: MessagePort, launch: Launch): Promise<void> {
  const failure = await relay(port, launch).then(() => undefined, failureOf)
  port.postMessage({ type: 'ended', failure } satisfies Notice)
}
