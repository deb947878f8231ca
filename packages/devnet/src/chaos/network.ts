import type { Hex } from 'viem'
import { account } from '../accounts.ts'
import type { Chain } from '../chain/chain.ts'
import { type Devnet, startDevnet } from '../devnet.ts'
import type { Ferry } from '../process/ferry.ts'
import type { RedisServer } from '../process/redis.ts'
import { legacyFees } from '../proxy/faults.ts'
import { ChaosChain } from './chaos-chain.ts'
import { ChaosSolana } from './chaos-solana.ts'
import { deployStrangers, type Strangers } from './strangers.ts'

export const REORG_PERIOD = 3
export const DEEPEST_REORG = 10
/** Small batches keep many nonces in flight. */
const BATCH_SIZES = [32, 4, 12]
export const RIVAL = account('rival').address

/** Three EVM chains and Solana with two endpoints each, one Redis and two replicas that share one key. */
export class Network {
  /** The two processes that should be running now. */
  readonly replicas: Ferry[] = []
  /** Every process that the run has started. */
  readonly ferries: Ferry[] = []
  private readonly stopped = new Set<Ferry>()

  constructor(
    readonly devnet: Devnet,
    readonly chains: readonly ChaosChain[],
    readonly solana: ChaosSolana,
    readonly redis: RedisServer,
    readonly strangers: Strangers,
  ) {}

  /** Does not wait for the process to be ready, since Redis may be down. */
  async startReplica(position: number): Promise<void> {
    const blocks = { reorgPeriod: REORG_PERIOD }
    const chains = Object.fromEntries(
      this.devnet.chains.map(({ name }, at) => [name, { blocks, maxBatchSize: BATCH_SIZES[at] }]),
    )
    const solana = { rpcUrls: this.solana.endpoints.map(({ url }) => ({ http: url })) }
    const gasPaymentEnforcement = [
      { type: 'minimum', payment: '1', matchingList: [{ recipientAddress: this.strangers.unpaid.address }] },
      { type: 'none' },
    ]
    const config = {
      redisUrl: this.redis.url,
      chains: { ...chains, solana },
      gasPaymentEnforcement,
      allowPrivateGateways: true,
    }
    const ferry = await this.devnet.startFerry({ config, ready: false })
    this.replicas[position] = ferry
    this.ferries.push(ferry)
  }

  async stopReplica(position: number, end: (ferry: Ferry) => Promise<unknown>): Promise<void> {
    const ferry = this.replicas[position]
    if (!ferry?.running) return
    this.stopped.add(ferry)
    await end(ferry)
  }

  /** Processes that exited although the run did not stop or kill them. */
  get crashed(): Ferry[] {
    return this.ferries.filter((ferry) => !ferry.running && !this.stopped.has(ferry))
  }

  async undelivered(ids: readonly Hex[]): Promise<Hex[]> {
    const delivered = new Set(
      (await Promise.all(this.devnet.allChains.map((chain) => chain.deliveredIds()))).flat(),
    )
    return ids.filter((id) => !delivered.has(id))
  }

  /** How many messages Ferry has sent, or seen delivered, and not yet seen to be final. */
  unfinished(): Promise<number> {
    return this.countIn(['submitted', 'delivered'])
  }

  /** What Redis holds, without its own start-up memory and its clients' buffers. */
  async redisBytes(): Promise<number> {
    const info = await this.redis.command('info', 'memory')
    return Number(/^used_memory_dataset:(\d+)/m.exec(info)?.[1])
  }

  async stop(): Promise<void> {
    await Promise.all([this.devnet.stop(), this.strangers.gateway.stop()])
  }

  async countIn(states: readonly string[]): Promise<number> {
    const lists = this.devnet.allChains.flatMap(({ domainId }) =>
      states.map((state) => `{ferry}:in:${state}:${domainId}`),
    )
    const sizes = await Promise.all(lists.map((list) => this.redis.command('zcard', list)))
    return sizes.reduce((total, size) => total + Number(size), 0)
  }
}

async function prepareChain(devnet: Devnet, chain: Chain): Promise<ChaosChain> {
  const byRoot = await chain.deployRecipient(await devnet.multisigIsm(chain, 'merkleRoot'))
  const reverting = await chain.deploySwitchableRecipient()
  await reverting.write('revertWith', ['never'])
  await chain.setBalance(RIVAL)
  // Buries the deployments, so that no reorg undoes them.
  await chain.mine(3 * DEEPEST_REORG)
  await chain.setMining('manual')
  const endpoints = [await devnet.proxy(chain), await devnet.proxy(chain)]
  if (chain === devnet.chains.at(-1)) for (const endpoint of endpoints) endpoint.add(legacyFees())
  const recipients = { deliverable: [chain.recipient, byRoot], reverting }
  return new ChaosChain(chain, endpoints, recipients, devnet.relayer.address)
}

export async function startNetwork(): Promise<Network> {
  const devnet = await startDevnet({ chains: [{}, {}, {}], solana: [{}] })
  const strangers = await deployStrangers(devnet.beta)
  const chains = await Promise.all(devnet.chains.map((chain) => prepareChain(devnet, chain)))
  const solana = await ChaosSolana.prepare(devnet.solana, devnet.validators)
  const network = new Network(devnet, chains, solana, await devnet.startRedis(), strangers)
  await Promise.all([network.startReplica(0), network.startReplica(1)])
  await Promise.all(network.replicas.map((replica) => replica.ready()))
  return network
}
