import type { Hex } from 'viem'
import { account } from '../accounts.ts'
import type { Chain } from '../chain/chain.ts'
import { type Devnet, startDevnet } from '../devnet.ts'
import type { Ferry } from '../process/ferry.ts'
import type { RedisServer } from '../process/redis.ts'
import { legacyFees } from '../proxy/faults.ts'
import { Stage } from './stage.ts'

export const REORG_PERIOD = 3
export const DEEPEST_REORG = 10
/** Small batches keep many nonces in flight. */
const BATCH_SIZES = [32, 4, 12]
export const RIVAL = account('rival').address

/** Three chains with two endpoints each, one Redis and two replicas that share one key. */
export class World {
  /** The two that should be running now. */
  readonly replicas: Ferry[] = []
  /** Every process so far. */
  readonly ferries: Ferry[] = []
  private readonly retired = new Set<Ferry>()

  constructor(
    readonly devnet: Devnet,
    readonly stages: readonly Stage[],
    readonly redis: RedisServer,
  ) {}

  /** It does not wait for the process to be ready, as Redis may be away. */
  async startReplica(position: number): Promise<void> {
    const blocks = { reorgPeriod: REORG_PERIOD }
    const chains = Object.fromEntries(
      this.devnet.chains.map(({ name }, at) => [name, { blocks, maxBatchSize: BATCH_SIZES[at] }]),
    )
    const ferry = await this.devnet.startFerry({ config: { redisUrl: this.redis.url, chains }, ready: false })
    this.replicas[position] = ferry
    this.ferries.push(ferry)
  }

  async retire(position: number, end: (ferry: Ferry) => Promise<unknown>): Promise<void> {
    const ferry = this.replicas[position]
    if (!ferry?.running) return
    this.retired.add(ferry)
    await end(ferry)
  }

  /** Processes that ended though nothing ended them. */
  get quitters(): Ferry[] {
    return this.ferries.filter((ferry) => !ferry.running && !this.retired.has(ferry))
  }

  async undelivered(ids: readonly Hex[]): Promise<Hex[]> {
    const delivered = new Set(
      (await Promise.all(this.devnet.chains.map((chain) => chain.deliveredIds()))).flat(),
    )
    return ids.filter((id) => !delivered.has(id))
  }

  /** How many messages Ferry has sent, or seen delivered, and not yet seen to be final. */
  async unfinished(): Promise<number> {
    const lists = this.devnet.chains.flatMap(({ domainId }) =>
      ['submitted', 'delivered'].map((state) => `{ferry}:in:${state}:${domainId}`),
    )
    const sizes = await Promise.all(lists.map((list) => this.redis.command('zcard', list)))
    return sizes.reduce((total, size) => total + Number(size), 0)
  }
}

async function setStage(devnet: Devnet, chain: Chain): Promise<Stage> {
  const byRoot = await chain.deployRecipient(await devnet.multisigIsm(chain, 'merkleRoot'))
  const reverting = await chain.deploySwitchableRecipient()
  await reverting.write('revertWith', ['never'])
  await chain.setBalance(RIVAL)
  // No reorg may reach the set-up.
  await chain.mine(3 * DEEPEST_REORG)
  await chain.setMining('manual')
  const endpoints = [await devnet.proxy(chain), await devnet.proxy(chain)]
  if (chain === devnet.chains.at(-1)) for (const endpoint of endpoints) endpoint.add(legacyFees())
  const recipients = { deliverable: [chain.recipient, byRoot], reverting }
  return new Stage(chain, endpoints, recipients, devnet.relayer.address)
}

export async function createWorld(): Promise<World> {
  const devnet = await startDevnet({ chains: [{}, {}, {}] })
  const stages = await Promise.all(devnet.chains.map((chain) => setStage(devnet, chain)))
  const world = new World(devnet, stages, await devnet.startRedis())
  await Promise.all([world.startReplica(0), world.startReplica(1)])
  await Promise.all(world.replicas.map((replica) => replica.ready()))
  return world
}
