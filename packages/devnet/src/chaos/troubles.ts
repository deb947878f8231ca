import type { RpcTransaction } from 'viem'
import type { Ferry } from '../process/ferry.ts'
import * as faults from '../proxy/faults.ts'
import type { Fault, FaultProxy, Match } from '../proxy/proxy.ts'
import type { Dice } from './dice.ts'
import { type Stage, USUAL_BASE_FEE } from './stage.ts'
import { DEEPEST_REORG, REORG_PERIOD, RIVAL, type World } from './world.ts'

export interface Turn {
  world: World
  dice: Dice
  /** Waits for as long as the trouble is to last. */
  hold(): Promise<void>
}

/** Causes one fault, and ends it before it returns. */
export type Trouble = (turn: Turn) => Promise<void>

const SEND = 'eth_sendRawTransaction'

function restart(end: (ferry: Ferry) => Promise<unknown>, count: 1 | 2): Trouble {
  return async ({ world, dice, hold }) => {
    const positions = dice.shuffled([0, 1]).slice(0, count)
    await Promise.all(positions.map((position) => world.retire(position, end)))
    if (count === 1) await hold()
    await Promise.all(positions.map((position) => world.startReplica(position)))
  }
}

function freeze(position: number): Trouble {
  return async ({ world, hold }) => {
    world.replicas[position]?.freeze()
    await hold()
    world.replicas[position]?.thaw()
  }
}

const PROCESSES: Record<string, Trouble> = {
  'kill a replica': restart((ferry) => ferry.kill(), 1),
  'kill both replicas': restart((ferry) => ferry.kill(), 2),
  'stop a replica': restart((ferry) => ferry.stop(), 1),
  'freeze the first replica': freeze(0),
  'freeze the second replica': freeze(1),
}

const REDIS: Record<string, Trouble> = {
  'restart Redis': async ({ world: { redis } }) => {
    await redis.kill()
    await redis.start()
  },
  'take Redis away': async ({ world: { redis }, hold }) => {
    await redis.kill()
    await hold()
    await redis.start()
  },
  'fill Redis': async ({ world: { redis }, hold }) => {
    await redis.command('config', 'set', 'maxmemory', '1')
    await hold()
    await redis.command('config', 'set', 'maxmemory', '0')
  },
  'empty Redis': async ({ world: { redis } }) => {
    await redis.kill()
    await redis.start({ empty: true })
  },
  'roll Redis back': async ({ world: { redis }, hold }) => {
    const backup = redis.backUp()
    await hold()
    await redis.kill()
    await redis.start({ backup })
  },
}

/** Afflicts one endpoint of each chain, or both. */
function rpc(reach: 'one' | 'both', fault: (head: number) => Fault, match?: Match): Trouble {
  return async ({ world, dice, hold }) => {
    const chosen = world.stages.map(({ chain, endpoints }): [Stage['chain'], readonly FaultProxy[]] => [
      chain,
      reach === 'one' ? [dice.pick(endpoints)] : endpoints,
    ])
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

const RPC: Record<string, Trouble> = {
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

function reorg(low: number, high: number, lowersHead = false): Trouble {
  return async ({ world, dice }) => {
    const stage = dice.pick(world.stages)
    const depth = dice.integer(low, high)
    const { chain } = stage
    await stage.alone(() => (lowersHead ? chain.rollBack(depth) : chain.reorg(depth)))
  }
}

const CHAINS: Record<string, Trouble> = {
  'reorg within reorgPeriod': reorg(1, REORG_PERIOD),
  'reorg beyond reorgPeriod': reorg(REORG_PERIOD + 1, DEEPEST_REORG),
  'lower a head within reorgPeriod': reorg(1, REORG_PERIOD, true),
  'lower a head beyond reorgPeriod': reorg(REORG_PERIOD + 1, DEEPEST_REORG, true),
  'pause three validators': async ({ world, dice, hold }) => {
    const validators = dice.shuffled(world.devnet.validators).slice(0, 3)
    for (const validator of validators) validator.pause()
    await hold()
    for (const validator of validators) validator.resume()
  },
}

/** Waits on each chain until the relayer has a transaction in the pool, however long that takes. */
function ambush(act: (stage: Stage, first: RpcTransaction) => Promise<unknown>): Trouble {
  return async ({ world }) => {
    for (const stage of world.stages) stage.ambushes.push((first) => act(stage, first))
  }
}

const outbidding = ({ maxFeePerGas, gasPrice }: RpcTransaction): bigint =>
  3n * BigInt(maxFeePerGas ?? gasPrice ?? 0)

const TRANSACTIONS: Record<string, Trouble> = {
  'empty the pools': ambush(({ chain }) => chain.rpc('anvil_dropAllTransactions')),
  'open a nonce gap': ambush(({ chain }, first) => chain.rpc('anvil_dropTransaction', [first.hash])),
  'take a nonce': ambush(({ chain }, first) => {
    const { from, nonce } = first
    return chain.submit({ from, to: RIVAL, nonce: BigInt(nonce), gas: 21_000n, gasPrice: outbidding(first) })
  }),
  'let a rival get there first': ambush(({ chain }, first) => {
    const copy = { to: first.to ?? RIVAL, data: first.input, gas: BigInt(first.gas) }
    return chain.submit({ ...copy, from: RIVAL, gasPrice: outbidding(first) })
  }),
  'raise fees 20 times': async ({ world, hold }) => {
    for (const stage of world.stages) stage.baseFee = 20n * USUAL_BASE_FEE
    await hold()
    for (const stage of world.stages) stage.baseFee = USUAL_BASE_FEE
  },
  'empty a wallet': async ({ world, dice, hold }) => {
    const stage = dice.pick(world.stages)
    await stage.alone(() => stage.chain.setBalance(world.devnet.relayer, 0n))
    await hold()
    await stage.alone(() => stage.chain.setBalance(world.devnet.relayer))
  },
}

/** The troubles of one group come one after another, and the groups run side by side. */
export const TROUBLES: Record<string, Record<string, Trouble>> = {
  PROCESSES,
  REDIS,
  RPC,
  CHAINS,
  TRANSACTIONS,
}
