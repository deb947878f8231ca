import { setTimeout as sleep } from 'node:timers/promises'
import {
  type Chain,
  type Devnet,
  type DevnetOptions,
  type FaultProxy,
  type Ferry,
  type Settings,
  startDevnet,
} from '@ferry/devnet'

export const LATENCY_MS = 20
const IDLE_AFTER_START_MS = 1_500

export interface BenchOptions {
  /** Leaves out the official relayer and the largest burst. */
  quick: boolean
  /** Multiplies the floods of `strangers`, and the size of `backlog`. */
  scale: number
  /** Where Ferry writes CPU profiles, if it should. */
  profileFolder: string | undefined
}

export const scaled = (count: number, { scale }: BenchOptions): number => Math.ceil(count * scale)

export const nodeArgsFor = ({ profileFolder }: BenchOptions): string[] =>
  profileFolder ? ['--cpu-prof', `--cpu-prof-dir=${profileFolder}`] : []

/** The set-up that all scenarios share: two chains, a block a second on the destination, and 20 ms on every request. */
export class Testbed {
  readonly devnet: Devnet
  readonly origin: Chain
  readonly destination: Chain
  readonly originRpc: FaultProxy
  readonly destinationRpc: FaultProxy
  readonly #options: BenchOptions

  constructor(devnet: Devnet, originRpc: FaultProxy, destinationRpc: FaultProxy, options: BenchOptions) {
    this.devnet = devnet
    this.origin = devnet.alpha
    this.destination = devnet.beta
    this.originRpc = originRpc
    this.destinationRpc = destinationRpc
    this.#options = options
    for (const server of [originRpc, destinationRpc, devnet.bucket]) server.latencyMs = LATENCY_MS
  }

  get calls(): number {
    return this.originRpc.count() + this.destinationRpc.count()
  }

  /** Has the destination mine a block each second. Deploy contracts first, while it still mines at once. */
  startBlocks(): Promise<void> {
    return this.destination.setMining(1)
  }

  resetCounts(): void {
    for (const server of [this.originRpc, this.destinationRpc, this.devnet.bucket]) server.resetCounts()
  }

  launchFerry(config?: Settings): Promise<Ferry> {
    return this.devnet.startFerry({ config, nodeArgs: nodeArgsFor(this.#options) })
  }

  /** Returns once Ferry has had time to index both chains and become idle. */
  async startFerry(config?: Settings): Promise<Ferry> {
    const ferry = await this.launchFerry(config)
    await sleep(IDLE_AFTER_START_MS)
    return ferry
  }
}

/** Every measurement gets new chains, which are the same each time down to the message ids. */
export async function withTestbed<T>(
  options: BenchOptions,
  measure: (testbed: Testbed) => Promise<T>,
  devnetOptions?: DevnetOptions,
): Promise<T> {
  const devnet = await startDevnet(devnetOptions)
  try {
    return await measure(
      new Testbed(devnet, await devnet.proxy(devnet.alpha), await devnet.proxy(devnet.beta), options),
    )
  } finally {
    await devnet.stop()
  }
}

/** Both chains start after this many blocks, which a synthetic RPC can then serve. */
export function withTestbedAfter<T>(
  blocks: number,
  options: BenchOptions,
  measure: (testbed: Testbed) => Promise<T>,
): Promise<T> {
  const chain = { args: ['--number', `${blocks + 1}`] }
  return withTestbed(options, measure, { chains: [chain, chain] })
}
