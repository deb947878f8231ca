import type { RpcTransaction } from 'viem'
import type { Ferry } from '../process/ferry.ts'
import * as faults from '../proxy/faults.ts'
import type { Fault, FaultProxy, Match } from '../proxy/proxy.ts'
import { type ChaosChain, USUAL_BASE_FEE } from './chaos-chain.ts'
import { DEEPEST_REORG, NEXT_KEY, REORG_PERIOD, RIVAL } from './network.ts'
import type { Scenario } from './scenario.ts'
import { SOLANA_CHAIN, SOLANA_NODES } from './solana-scenarios.ts'
import { STRANGERS } from './stranger-scenarios.ts'

const SEND = 'eth_sendRawTransaction'

function restart(end: (ferry: Ferry) => Promise<unknown>, count: 1 | 2): Scenario {
  return async ({ network, random, hold }) => {
    const positions = random.shuffled([0, 1]).slice(0, count)
    await Promise.all(positions.map((position) => network.stopReplica(position, end)))
    if (count === 1) await hold()
    await Promise.all(positions.map((position) => network.startReplica(position)))
  }
}

function freeze(position: number): Scenario {
  return async ({ network, hold }) => {
    network.replicas[position]?.freeze()
    await hold()
    network.replicas[position]?.thaw()
  }
}

/** Each EVM chain gets a new driver. Other faults may have the reload refused, which must be harmless too. */
const reload: Scenario = async ({ network, random }) => {
  const chains = network.chains.map(({ chain, endpoints }) => [
    chain.name,
    {
      rpcUrls: random.shuffled([...endpoints]).map(({ url }) => ({ http: url })),
      spendLimit: { perDay: `${10n ** 24n}` },
    },
  ])
  for (const replica of network.replicas) replica.configure({ chains: Object.fromEntries(chains) })
  await Promise.allSettled(network.replicas.map((replica) => replica.post('/v1/reload')))
}

const PROCESSES: Record<string, Scenario> = {
  'kill a replica': restart((ferry) => ferry.kill(), 1),
  'kill both replicas': restart((ferry) => ferry.kill(), 2),
  'stop a replica': restart((ferry) => ferry.stop(), 1),
  'freeze the first replica': freeze(0),
  'freeze the second replica': freeze(1),
  'reload both replicas': reload,
}

const ROLLOUTS: Record<string, Scenario> = {
  'roll out stricter rules, and roll them back': async ({ network, hold }) => {
    await network.rollOut({ isStrict: true })
    await hold()
    await network.rollOut({ isStrict: false })
  },
  'rotate the key': async ({ network }) => {
    await network.rollOut({ hasNextKey: true })
    for (const target of network.chains) target.relayer = NEXT_KEY.address
  },
}

/** The clock stays where the last step left it. */
const stepClockTo =
  (hours: number): Scenario =>
  async ({ network }) =>
    network.clock.setOffset(hours * 3_600_000)

const CLOCK: Record<string, Scenario> = {
  'set the clock ten minutes back': stepClockTo(-1 / 6),
}

const REDIS: Record<string, Scenario> = {
  'restart Redis': async ({ network: { redis } }) => {
    await redis.kill()
    await redis.start()
  },
  'take Redis away': async ({ network: { redis }, hold }) => {
    await redis.kill()
    await hold()
    await redis.start()
  },
  'fill Redis': async ({ network: { redis }, hold }) => {
    await redis.command('config', 'set', 'maxmemory', '1')
    await hold()
    await redis.command('config', 'set', 'maxmemory', '0')
  },
  'empty Redis': async ({ network: { redis } }) => {
    await redis.kill()
    await redis.start({ empty: true })
  },
  'roll Redis back': async ({ network: { redis }, hold }) => {
    const backup = redis.backUp()
    await hold()
    await redis.kill()
    await redis.start({ backup })
  },
}

/** The backup is from before any rollout, and knows of no message. */
const restoreFirstBackup: Scenario = async ({ network: { redis, firstBackup } }) => {
  await redis.kill()
  await redis.start({ backup: firstBackup })
}

/** Applies an RPC fault to one endpoint of each chain, or to both. */
function rpc(reach: 'one' | 'both', fault: (head: number) => Fault, match?: Match): Scenario {
  return async ({ network, random, hold }) => {
    const chosen = network.chains.map(
      ({ chain, endpoints }): [ChaosChain['chain'], readonly FaultProxy[]] => [
        chain,
        reach === 'one' ? [random.pick(endpoints)] : endpoints,
      ],
    )
    const rules = await Promise.all(
      chosen.map(async ([chain, endpoints]) => {
        const head = await chain.blockNumber()
        return endpoints.map((endpoint) => endpoint.add(fault(head), match))
      }),
    )
    await hold()
    for (const rule of rules.flat()) rule.remove()
  }
}

const RPC: Record<string, Scenario> = {
  'limit log ranges': rpc('both', () =>
    faults.logRangeLimit(4, 'that is more than your plan allows', -32000),
  ),
  'answer 429': rpc('both', () => faults.httpError(429, 'slow down'), { times: 10 }),
  'hang an endpoint': rpc('one', faults.hang),
  'leave an endpoint behind': rpc('one', faults.staleHead),
  'prune an endpoint': rpc('one', (head) => faults.prunedHistory(head - 1)),
  'drop logs': rpc('both', () => faults.dropLogs(({ logIndex }) => Number(logIndex) % 7 < 2)),
  'lose the replies to sends': rpc('both', () => faults.loseSendReply(), { method: SEND }),
  'swallow sends': rpc('both', faults.swallowSend, { method: SEND, times: 2 }),
  'call sends underpriced': rpc('both', () => faults.rpcError('transaction underpriced'), {
    method: SEND,
    times: 2,
  }),
}

function reorg(low: number, high: number, lowersHead = false): Scenario {
  return async ({ network, random }) => {
    const target = random.pick(network.chains)
    const depth = random.integer(low, high)
    const { chain } = target
    await target.betweenBlocks(() => (lowersHead ? chain.rollBack(depth) : chain.reorg(depth)))
  }
}

const CHAINS: Record<string, Scenario> = {
  'reorg within reorgPeriod': reorg(1, REORG_PERIOD),
  'reorg beyond reorgPeriod': reorg(REORG_PERIOD + 1, DEEPEST_REORG),
  'lower a head within reorgPeriod': reorg(1, REORG_PERIOD, true),
  'lower a head beyond reorgPeriod': reorg(REORG_PERIOD + 1, DEEPEST_REORG, true),
  'pause three validators': async ({ network, random, hold }) => {
    const validators = random.shuffled(network.devnet.validators).slice(0, 3)
    for (const validator of validators) validator.pause()
    await hold()
    for (const validator of validators) validator.resume()
  },
}

/** Runs `act` on each chain the next time that the relayer has a transaction in its pool. */
function onPendingTransaction(
  act: (target: ChaosChain, first: RpcTransaction) => Promise<unknown>,
): Scenario {
  return async ({ network }) => {
    for (const target of network.chains) target.poolFaults.push((first) => act(target, first))
  }
}

const outbiddingPrice = ({ maxFeePerGas, gasPrice }: RpcTransaction): bigint =>
  3n * BigInt(maxFeePerGas ?? gasPrice ?? 0)

const TRANSACTIONS: Record<string, Scenario> = {
  'empty the pools': onPendingTransaction(({ chain }) => chain.rpc('anvil_dropAllTransactions')),
  'open a nonce gap': onPendingTransaction(({ chain }, first) =>
    chain.rpc('anvil_dropTransaction', [first.hash]),
  ),
  'take a nonce': onPendingTransaction(({ chain }, first) => {
    const { from, nonce } = first
    return chain.submit({
      from,
      to: RIVAL,
      nonce: BigInt(nonce),
      gas: 21_000n,
      gasPrice: outbiddingPrice(first),
    })
  }),
  'let a rival get there first': onPendingTransaction(({ chain }, first) => {
    const copy = { to: first.to ?? RIVAL, data: first.input, gas: BigInt(first.gas) }
    return chain.submit({ ...copy, from: RIVAL, gasPrice: outbiddingPrice(first) })
  }),
  'raise fees 20 times': async ({ network, hold }) => {
    for (const target of network.chains) target.baseFee = 20n * USUAL_BASE_FEE
    await hold()
    for (const target of network.chains) target.baseFee = USUAL_BASE_FEE
  },
  'empty a wallet': async ({ network, random, hold }) => {
    const target = random.pick(network.chains)
    const { relayer } = target
    await target.betweenBlocks(() => target.chain.setBalance(relayer, 0n))
    await hold()
    await target.betweenBlocks(() => target.chain.setBalance(relayer))
  },
}

/** The scenarios of one group run one after another, and the groups run side by side. */
export type Groups = Record<string, Record<string, Scenario>>

export const QUICK_SCENARIOS: Groups = {
  PROCESSES,
  REDIS,
  RPC,
  CHAINS,
  TRANSACTIONS,
  SOLANA_NODES,
  SOLANA_CHAIN,
  STRANGERS,
  CLOCK,
}

/** A rollout takes longer than a short run can give it. */
export const ALL_SCENARIOS: Groups = {
  ...QUICK_SCENARIOS,
  PROCESSES: { ...PROCESSES, ...ROLLOUTS },
  REDIS: { ...REDIS, 'restore Redis as it was at the start': restoreFirstBackup },
  CLOCK: {
    ...CLOCK,
    'set the clock a day back': stepClockTo(-24),
    'set the clock an hour ahead': stepClockTo(1),
  },
}
