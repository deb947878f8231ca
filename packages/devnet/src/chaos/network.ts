import type { Hex } from 'viem'
import { account } from '../accounts.ts'
import type { Chain } from '../chain/chain.ts'
import { type Devnet, startDevnet } from '../devnet.ts'
import type { Ferry } from '../process/ferry.ts'
import type { RedisServer } from '../process/redis.ts'
import { WallClock } from '../process/wall-clock.ts'
import { legacyFees } from '../proxy/faults.ts'
import { ChaosChain } from './chaos-chain.ts'
import { ChaosSolana } from './chaos-solana.ts'
import { deployStrangers, type Strangers } from './strangers.ts'

export const REORG_PERIOD = 3
export const DEEPEST_REORG = 10
/** Small batches keep many nonces in flight. */
const BATCH_SIZES = [32, 4, 12]
export const RIVAL = account('rival').address
/** The key that a rotation brings in on the EVM chains. */
export const NEXT_KEY = account('next relayer')

/** What a rollout can change. */
export interface Release {
  /** It filters out some deliverable messages, and wants a payment for others. */
  isStrict: boolean
  hasNextKey: boolean
}

/** Three EVM chains and Solana with two endpoints each, one Redis and two replicas that share one key. */
export class Network {
  /** The two processes that should be running now. */
  readonly replicas: Ferry[] = []
  /** Every process that the run has started. */
  readonly ferries: Ferry[] = []
  /** The wall clock of every replica. */
  readonly clock = new WallClock()
  /** Redis's data once the first replicas were ready. */
  firstBackup: string | undefined
  /** What replicas start with from now on. */
  release: Release = { isStrict: false, hasNextKey: false }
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
    const { isStrict, hasNextKey } = this.release
    const common = {
      blocks: { reorgPeriod: REORG_PERIOD },
      ...(hasNextKey && { signer: { key: NEXT_KEY.key } }),
    }
    const chains = Object.fromEntries(
      this.devnet.chains.map(({ name }, at) => [name, { ...common, maxBatchSize: BATCH_SIZES[at] }]),
    )
    const [first, second] = this.chains.map(({ chain }) => [{ destinationDomain: chain.domainId }])
    const solana = { rpcUrls: this.solana.endpoints.map(({ url }) => ({ http: url })) }
    const gasPaymentEnforcement = [
      { type: 'minimum', payment: '1', matchingList: [{ recipientAddress: this.strangers.unpaid.address }] },
      ...(isStrict ? [{ type: 'minimum', payment: `${10n ** 18n}`, matchingList: first }] : []),
      { type: 'none' },
    ]
    const config = {
      redisUrl: this.redis.url,
      chains: { ...chains, solana },
      gasPaymentEnforcement,
      blacklist: isStrict ? second : [],
      allowPrivateGateways: true,
    }
    const ferry = await this.devnet.startFerry({ config, nodeArgs: this.clock.nodeArgs, ready: false })
    this.replicas[position] = ferry
    this.ferries.push(ferry)
  }

  async stopReplica(position: number, end: (ferry: Ferry) => Promise<unknown>): Promise<void> {
    const ferry = this.replicas[position]
    if (!ferry?.running) return
    this.stopped.add(ferry)
    await end(ferry)
  }

  /** Replaces each replica in turn. The new one is ready before the old one is told to stop. */
  async rollOut(change: Partial<Release>): Promise<void> {
    this.release = { ...this.release, ...change }
    for (const [position, old] of [...this.replicas].entries()) {
      await this.startReplica(position)
      await this.replicas[position]?.ready()
      if (!old.running) continue
      this.stopped.add(old)
      await old.stop()
    }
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
  await chain.setBalance(NEXT_KEY)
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
  network.firstBackup = network.redis.backUp()
  return network
}
