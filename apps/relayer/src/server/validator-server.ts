import { createServer } from 'node:http'
import { collectDefaultMetrics, type Registry } from 'prom-client'
import { formatUnits } from 'viem'
import type { Events } from '../core/events.ts'
import { Network } from '../core/network.ts'
import type { Setup } from '../validator/setup.ts'
import type { ValidatorStatus } from '../validator/validator.ts'
import { LIMITS } from './api/limits.ts'
import { COMMON_HEADERS, type PublicReply, verdict } from './api/public-routes.ts'
import { chainConfigMetrics } from './metrics/chain-config.ts'
import { Instruments } from './metrics/instruments.ts'
import { rpcMetrics } from './metrics/rpc.ts'
import { listen } from './server.ts'

export interface ValidatorView extends Pick<Setup, 'config' | 'driver'> {
  events: Events
  status(): ValidatorStatus
}

function createMetrics({ config, driver, events, status }: ValidatorView): Registry {
  const define = new Instruments(async () => undefined, 'validator')
  const { name: chain, nativeToken } = config.chain
  const gauge = (
    name: string,
    help: string,
    read: (now: ValidatorStatus) => number | boolean | undefined,
    labels: Record<string, string> = {},
  ): void =>
    define.gauge({ name, labels: ['chain', ...Object.keys(labels)], help }, (report) => {
      const value = read(status())
      if (value !== undefined) report({ chain, ...labels }, Number(value))
    })
  gauge('hyperlane_announced', '1 once the chain lists its location.', (now) => now.isAnnounced)
  gauge('hyperlane_backfill_complete', '1 while no checkpoint is owed.', (now) => now.isBackfilled)
  gauge('hyperlane_reached_initial_consistency', "1 once it has the hook's tree.", (now) => now.isConsistent)
  gauge('hyperlane_critical_error', '1 while /healthz fails.', (now) => Boolean(now.halt ?? now.delay))
  gauge('hyperlane_block_height', 'The final block of the last vote.', (now) => now.finalBlock)
  const hook = { data_type: 'merkle_tree_hook' }
  gauge('hyperlane_contract_sync_block_height', 'The same block.', (now) => now.finalBlock, hook)
  gauge(
    'hyperlane_contract_sync_liveness',
    'When it last read the chain, in Unix seconds.',
    ({ lookedAt }) => lookedAt && Math.floor(lookedAt / 1_000),
    { ...hook, task: 'cursor_task' },
  )
  gauge('ferry_validator_halted', '1 once it has stopped signing for good.', (now) => now.halt !== undefined)
  gauge('ferry_validator_backlog', 'Indexes still to be stored, or compared.', (now) => now.backlog)
  define.gauge(
    {
      name: 'hyperlane_latest_checkpoint',
      labels: ['chain', 'phase'],
      help: 'The index of the newest final leaf (validator_observed) and stored checkpoint (validator_processed).',
    },
    (report) => {
      const { observed, processed } = status()
      if (observed !== undefined) report({ chain, phase: 'validator_observed' }, observed)
      if (processed !== undefined) report({ chain, phase: 'validator_processed' }, processed)
    },
  )
  define.gauge(
    {
      name: 'hyperlane_wallet_balance',
      labels: ['chain', 'token_address', 'token_name', 'token_symbol', 'wallet_address', 'wallet_name'],
      help: 'The balance of the key that pays for the announcement, in whole tokens.',
    },
    (report) => {
      const { payer } = status()
      if (!payer) return
      const token = { token_address: 'none', token_name: 'Native', token_symbol: 'Native' }
      const wallet = {
        wallet_address: driver.ids.showAccount(payer.address).replace(/^0x/, ''),
        wallet_name: 'validator',
      }
      report({ chain, ...token, ...wallet }, Number(formatUnits(payer.balance, nativeToken.decimals)))
    },
  )
  chainConfigMetrics(define, { chains: [config.chain] })
  rpcMetrics(define, { events, network: new Network([driver]) })
  collectDefaultMetrics({ register: define.registry })
  return define.registry
}

async function answer(
  path: string | undefined,
  metrics: Registry,
  view: ValidatorView,
): Promise<PublicReply> {
  const { halt, delay, isRunning, isConsistent, isAnnounced } = view.status()
  if (path === '/metrics') return { status: 200, type: metrics.contentType, body: await metrics.metrics() }
  if (path === '/healthz')
    return verdict(!(halt ?? delay), { healthy: !(halt ?? delay), problem: halt ?? delay })
  if (path !== '/readyz')
    return {
      ...verdict(false, { message: 'A validator serves /metrics, /healthz and /readyz.' }),
      status: 404,
    }
  const problem =
    halt ??
    (!isRunning || !isConsistent ? "It does not have the hook's tree yet." : undefined) ??
    (isAnnounced || view.config.skipAnnounce ? undefined : 'It is not announced yet.')
  return verdict(!problem, { ready: !problem, problem })
}

/** Serves a validator's `metricsPort`. It has no route that changes anything. */
export async function startValidatorServer(view: ValidatorView): Promise<{ close(): void }> {
  const metrics = createMetrics(view)
  const server = createServer({ requestTimeout: LIMITS.requestMs }, (request, response) => {
    answer(request.url?.split('?')[0], metrics, view).then(
      ({ status, type, body }) =>
        response.writeHead(status, { ...COMMON_HEADERS, 'content-type': type }).end(body),
      () => response.writeHead(500).end(),
    )
  })
  await listen(server, 'metricsPort', view.config.metricsPort, view.config.listenAddress)
  return { close: () => server.close().closeAllConnections() }
}
