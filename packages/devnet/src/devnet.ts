import { type Account, account } from './accounts.ts'
import { chainMetadata, coreAddresses } from './agent-config.ts'
import { type Chain, type ChainOptions, type MultisigKind, startChain } from './chain/chain.ts'
import type { Contract } from './chain/contract.ts'
import type { SentMessage } from './chain/dispatch.ts'
import { type Ferry, type FerryOptions, startFerry } from './process/ferry.ts'
import { type FerryValidatorOptions, validatorOptions } from './process/ferry-validator.ts'
import { reservePort } from './process/ports.ts'
import { type RedisOptions, type RedisServer, startRedis } from './process/redis.ts'
import { type FaultProxy, startProxy } from './proxy/proxy.ts'
import { mergeSettings, type Settings } from './settings.ts'
import type { SolanaChain, SolanaOptions } from './solana/chain.ts'
import type { StarknetChain, StarknetOptions } from './starknet/chain.ts'
import { BucketServer } from './validators/bucket.ts'
import { EvmOrigin } from './validators/evm-origin.ts'
import type { Layout } from './validators/layouts.ts'
import type { Origin } from './validators/origin.ts'
import { Validator } from './validators/validator.ts'
import { type WaitOptions, waitFor } from './wait.ts'

export interface DevnetOptions {
  /** Two or more. They are named alpha, beta, gamma, chain4 and so on unless they say otherwise. */
  chains?: readonly ChainOptions[]
  /** Each validator's storage, by position. Default `s3`. */
  layouts?: readonly Layout[]
  /** Solana chains to add. They are named solana, solana2 and so on unless they say otherwise. */
  solana?: readonly SolanaOptions[]
  /** Adds a Starknet chain, named stark unless it says otherwise. It needs `starknet-devnet`. */
  starknet?: StarknetOptions
}

export type Chains = readonly [Chain, Chain, ...Chain[]]
export type AnyChain = Chain | SolanaChain | StarknetChain
export type Validators = readonly [Validator, Validator, Validator, Validator, Validator]

const CHAIN_NAMES = ['alpha', 'beta', 'gamma']
const FIRST_CHAIN_ID = 31_337
const FIRST_SOLANA_DOMAIN = 2_000_001
const THRESHOLD = 3

/** Chains whose default ISM is a 3-of-5 message-id multisig, and the validators behind it. */
export class Devnet {
  readonly alpha: Chain
  readonly beta: Chain
  readonly validators: Validators
  /** The key that `env` gives Ferry. It is funded on every chain. */
  readonly relayer: Account = account('relayer')
  readonly solanaChains: readonly SolanaChain[]
  private readonly starknetChains: readonly StarknetChain[]
  private readonly origins: Origin[]
  private readonly proxies = new Map<AnyChain, FaultProxy[]>()
  private readonly ferries: Ferry[] = []
  private readonly redisServers: RedisServer[] = []

  constructor(
    readonly chains: Chains,
    readonly bucket: BucketServer,
    layouts: readonly Layout[],
    solanaOrigins: readonly Origin<SolanaChain>[],
    starknetOrigins: readonly Origin<StarknetChain>[],
  ) {
    this.alpha = chains[0]
    this.beta = chains[1]
    this.solanaChains = solanaOrigins.map(({ chain }) => chain)
    this.starknetChains = starknetOrigins.map(({ chain }) => chain)
    this.origins = [...chains.map((chain) => new EvmOrigin(chain)), ...solanaOrigins, ...starknetOrigins]
    const validator = (n: number): Validator =>
      new Validator(`validator-${n}`, bucket, this.origins, layouts[n] ?? 's3')
    this.validators = [validator(0), validator(1), validator(2), validator(3), validator(4)]
    for (const origin of this.origins) void origin.follow()
  }

  /** The first Solana chain. */
  get solana(): SolanaChain {
    const [first] = this.solanaChains
    if (!first) throw new Error('The devnet has no Solana chain. Start it with `solana: [{}]`.')
    return first
  }

  get starknet(): StarknetChain {
    const [first] = this.starknetChains
    if (!first) throw new Error('The devnet has no Starknet chain. Start it with `starknet: {}`.')
    return first
  }

  get allChains(): AnyChain[] {
    return [...this.chains, ...this.solanaChains, ...this.starknetChains]
  }

  /** An EVM chain by its name or domain id. */
  chain(nameOrDomain: string | number): Chain {
    const chain = this.chains.find(({ name, domainId }) => name === nameOrDomain || domainId === nameOrDomain)
    if (!chain) throw new Error(`The devnet has no chain ${nameOrDomain}.`)
    return chain
  }

  /** A multisig ISM of the five validators. */
  multisigIsm(destination: Chain, kind: MultisigKind, threshold: number = THRESHOLD): Promise<Contract> {
    return destination.deployMultisigIsm(kind, this.validators, threshold)
  }

  /** Has the validators sign for a chain of any kind that was started apart from this devnet. */
  async validate(origin: Origin): Promise<void> {
    for (const validator of this.validators) {
      validator.follow(origin)
      await validator.announce(origin.chain)
    }
    void origin.follow()
  }

  /** Waits until every validator that is not paused has published every leaf. */
  async waitForCheckpoints(): Promise<void> {
    for (const chain of this.solanaChains) chain.finalize()
    await Promise.all(this.origins.map((origin) => origin.sync()))
    await waitFor('the validators to publish', () => this.validators.every(({ settled }) => settled))
  }

  /** Waits for messages to any destinations. A timeout shows the end of each Ferry's log. */
  async waitForDelivery(
    messages: SentMessage | readonly SentMessage[],
    options?: WaitOptions,
  ): Promise<void> {
    const all = [messages].flat()
    const explain = (): string =>
      this.ferries.map((ferry) => `Ferry at ${ferry.url}:\n${ferry.tail()}`).join('\n')
    for (const domain of new Set(all.map(({ destination }) => destination))) {
      const arriving = all.filter(({ destination }) => destination === domain)
      const chain = this.allChains.find(({ domainId }) => domainId === domain) ?? this.chain(domain)
      await chain.waitForDelivery(arriving, { explain, ...options })
    }
  }

  /** Adds an endpoint. From then on, the chain's `rpcUrls` are its proxies, in the order they were made. */
  async proxy(chain: AnyChain): Promise<FaultProxy> {
    const proxy = await startProxy(chain.url)
    this.proxies.set(chain, [...(this.proxies.get(chain) ?? []), proxy])
    return proxy
  }

  rpcUrls(chain: AnyChain): string[] {
    return (this.proxies.get(chain) ?? [chain]).map(({ url }) => url)
  }

  /** The official agent config format. `overrides` merge deeply: `{ chains: { alpha: { blocks: { … } } } }`. */
  agentConfig(overrides: Settings = {}): Settings {
    const entries = this.chains.map((chain) => [
      chain.name,
      { ...chainMetadata(chain, this.rpcUrls(chain)), ...coreAddresses(chain) },
    ])
    for (const chain of [...this.solanaChains, ...this.starknetChains])
      entries.push([chain.name, chain.agentConfig(this.rpcUrls(chain))])
    return mergeSettings({ chains: Object.fromEntries(entries) }, overrides)
  }

  /** With `agentConfig`, all that `ferry run` needs. */
  env(): Record<string, string> {
    return {
      HYP_RELAYCHAINS: this.allChains.map(({ name }) => name).join(','),
      HYP_DEFAULTSIGNER_KEY: this.relayer.key,
      AWS_ENDPOINT_URL_S3: this.bucket.url,
      STORAGE_EMULATOR_HOST: this.bucket.url,
    }
  }

  /** Starts Ferry on this devnet: `config` overrides `agentConfig()`, and `env` overrides `env()`. */
  async startFerry({ ready = true, ...options }: FerryOptions = {}): Promise<Ferry> {
    const config = this.agentConfig(options.config)
    const ferry = await startFerry({
      ...options,
      config,
      env: { ...this.env(), ...options.env },
      ready: false,
    })
    this.ferries.push(ferry)
    if (ready) await ferry.ready()
    return ferry
  }

  /** Starts `ferry validator` for one chain, and waits until it is announced. On an EVM chain its key is funded first. */
  async startFerryValidator(options: FerryValidatorOptions): Promise<Ferry> {
    const evm = this.chains.find(({ name }) => name === options.origin.name)
    await evm?.setBalance(options.signer)
    return this.startFerry(validatorOptions(options))
  }

  /** A Redis that stops with the devnet. Give Ferry its `url` as `redisUrl`. */
  async startRedis(options?: RedisOptions): Promise<RedisServer> {
    const redis = await startRedis(options)
    this.redisServers.push(redis)
    return redis
  }

  /** Ends everything that was started through this devnet, without letting it drain. */
  async stop(): Promise<void> {
    await Promise.all(this.ferries.map((ferry) => ferry.killGroup()))
    await Promise.all([
      ...this.redisServers.map((redis) => redis.kill()),
      ...[this.bucket, ...[...this.proxies.values()].flat(), ...this.allChains].map((part) => part.stop()),
    ])
  }
}

async function connect(devnet: Devnet, chain: Chain): Promise<void> {
  await chain.setBalance(devnet.relayer)
  for (const validator of devnet.validators) await validator.announce(chain)
  await chain.mailbox.write('setDefaultIsm', [await devnet.multisigIsm(chain, 'messageId')])
}

async function connectSolana(devnet: Devnet, chain: SolanaChain): Promise<void> {
  for (const validator of devnet.validators) await validator.announce(chain)
  const others = devnet.allChains.filter((other) => other !== chain)
  for (const origin of others) await chain.multisigIsm.setValidators(origin, devnet.validators, THRESHOLD)
  chain.interchainGasPaymaster.price(...others.map(({ domainId }) => domainId))
}

async function connectStarknet({ starknet, validators }: Devnet): Promise<void> {
  for (const validator of validators) await validator.announce(starknet)
  await starknet.mailbox.write('set_default_ism', [
    await starknet.deployMultisigIsm('messageId', validators, THRESHOLD),
  ])
}

async function startStarknet(options: StarknetOptions): Promise<Origin<StarknetChain>> {
  const { StarknetChain, StarknetOrigin } = await import('./starknet/index.ts')
  return new StarknetOrigin(await StarknetChain.start(options))
}

/** Solana's libraries take a while to load, so only a devnet that needs them loads them. */
async function startSolana(options: SolanaOptions, position: number): Promise<Origin<SolanaChain>> {
  const { SolanaChain, SolanaOrigin } = await import('./solana/index.ts')
  const name = position === 0 ? 'solana' : `solana${position + 1}`
  return new SolanaOrigin(
    await SolanaChain.start({ name, domainId: FIRST_SOLANA_DOMAIN + position, ...options }),
  )
}

export async function startDevnet({
  chains: wanted = [{}, {}],
  layouts = [],
  solana = [],
  starknet,
}: DevnetOptions = {}): Promise<Devnet> {
  if (wanted.length < 2) throw new RangeError('A devnet needs two chains or more. For one, use startChain.')
  const chains = await Promise.all(
    wanted.map((options, n) =>
      startChain({
        name: CHAIN_NAMES[n] ?? `chain${n + 1}`,
        chainId: FIRST_CHAIN_ID + n,
        ...options,
        mining: undefined,
      }),
    ),
  )
  const bucket = new BucketServer(await reservePort())
  await bucket.start()
  const devnet = new Devnet(
    chains as unknown as Chains,
    bucket,
    layouts,
    await Promise.all(solana.map(startSolana)),
    starknet ? [await startStarknet(starknet)] : [],
  )
  if (starknet) await connectStarknet(devnet)
  for (const chain of devnet.solanaChains) await connectSolana(devnet, chain)
  await Promise.all(
    chains.map(async (chain, n) => {
      await connect(devnet, chain)
      await chain.setMining(wanted[n]?.mining ?? 'auto')
    }),
  )
  return devnet
}
