import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { type Address, type Hex, toHex } from 'viem'
import { signTransaction } from 'viem/accounts'
import type { Account } from '../accounts.ts'
import { MULTICALL3, multicall3Code } from '../chain/multicall3.ts'
import {
  type LocalNode,
  type Mining,
  type NodeOptions,
  OWNER_FUNDS,
  type Transaction,
  withinGasCap,
} from '../chain/node.ts'
import { callRpc, txpoolNonces } from '../chain/rpc.ts'
import { Child } from '../process/child.ts'
import { tempFolder } from '../process/cleanup.ts'
import { LOOPBACK, reservePort } from '../process/ports.ts'
import { PROGRAMS_PATH } from '../process/programs.ts'

interface Genesis {
  config: object
  alloc: object
}

const GWEI = 10n ** 9n
/** geth has no manual mining. It makes one block as it starts, and with this period no other. */
const ONE_DAY = 86_400
const OFFLINE = ['--maxpeers', '0', '--nodiscover', '--nat', 'none', '--ipcdisable']

function geth(args: readonly string[]): Child {
  return new Child('geth', ['--verbosity', '2', ...args], { env: { PATH: PROGRAMS_PATH } })
}

async function outputOf(child: Child): Promise<string> {
  const { code, stdout } = await child.exited
  if (code !== 0) throw new Error(`geth failed. \`npm run test:nodes\` installs it.\n${child.tail()}`)
  return stdout
}

let devGenesis: Promise<string> | undefined

/** geth's own development genesis, with another chain id, funds for the owner, and Multicall3. */
async function initialize({ chainId, gasLimit }: Required<NodeOptions>, owner: Account): Promise<string> {
  devGenesis ??= outputOf(geth(['--dev', 'dumpgenesis']))
  const dev = JSON.parse(await devGenesis) as Genesis
  const alloc = {
    ...dev.alloc,
    [owner.address]: { balance: toHex(OWNER_FUNDS) },
    [MULTICALL3]: { balance: '0x0', code: await multicall3Code() },
  }
  const folder = tempFolder('geth')
  const file = join(folder, 'genesis.json')
  writeFileSync(
    file,
    JSON.stringify({ ...dev, config: { ...dev.config, chainId }, gasLimit: toHex(gasLimit), alloc }),
  )
  await outputOf(geth(['--datadir', folder, '--cache', '64', 'init', file]))
  return folder
}

/** geth in development mode, on loopback and with no peers. It keeps its data and its port across restarts. */
export class Geth implements LocalNode {
  readonly url: string
  process: Child
  running = true
  private mining: Mining = 'auto'
  private nonce = 0

  constructor(
    private readonly options: Required<NodeOptions>,
    private readonly owner: Account,
    private readonly folder: string,
    private readonly port: number,
  ) {
    this.url = `http://${LOOPBACK}:${port}`
    this.process = this.spawn()
  }

  async ready(): Promise<void> {
    await this.process.waitFor('geth to start', () => this.rpc('eth_chainId'), { intervalMs: 25 })
  }

  /** Stops cleanly, and starts again with these switches in place of the earlier ones. */
  async restart({
    args = this.options.args,
    mining = this.mining,
  }: {
    args?: readonly string[]
    mining?: Mining
  }): Promise<void> {
    await this.process.stop()
    this.options.args = args
    this.mining = mining
    this.process = this.spawn()
    await this.ready()
  }

  async submit({ from, to, data, value, gas, maxPriorityFeePerGas = 1n }: Transaction): Promise<Hex> {
    if (from !== this.owner.address) throw new Error("On geth, only the chain's owner can send.")
    const { baseFeePerGas } = await this.rpc<{ baseFeePerGas: Hex }>('eth_getBlockByNumber', [
      'latest',
      false,
    ])
    const maxFeePerGas = 2n * BigInt(baseFeePerGas) + maxPriorityFeePerGas
    const { chainId } = this.options
    const transaction = {
      chainId,
      nonce: this.nonce,
      to,
      data,
      value,
      gas: withinGasCap(gas),
      maxFeePerGas,
      maxPriorityFeePerGas,
    }
    const raw = await signTransaction({ privateKey: this.owner.key, transaction })
    const hash = await this.rpc<Hex>('eth_sendRawTransaction', [raw])
    this.nonce++
    return hash
  }

  /** Only raises a balance, by whole gwei. */
  async setBalance(holder: Address, wei: bigint): Promise<void> {
    const balance = async (): Promise<bigint> =>
      BigInt(await this.rpc<Hex>('eth_getBalance', [holder, 'latest']))
    const before = await balance()
    if (wei - before < GWEI) throw new RangeError('On geth, a balance can only be raised.')
    await this.withdraw(holder, (wei - before) / GWEI)
    await this.process.waitFor('the funds to arrive', async () => (await balance()) > before, {
      intervalMs: 5,
    })
  }

  /** It is in the genesis block. */
  async installMulticall3(): Promise<void> {}

  /** Mines with `auto` mining, where any withdrawal makes a block, and otherwise waits for the blocks. */
  async mine(blocks: number): Promise<void> {
    const height = async (): Promise<number> => Number(await this.rpc<Hex>('eth_blockNumber'))
    const first = await height()
    for (let block = first; block < first + blocks; block++) {
      await this.withdraw(this.owner.address, 1n)
      await this.process.waitFor('a block', async () => (await height()) > block, { intervalMs: 2 })
    }
  }

  async setMining(mining: Mining): Promise<void> {
    if (mining !== this.mining) await this.restart({ mining })
  }

  pooledNonces(sender: Address): Promise<number[]> {
    return txpoolNonces(this.url, sender)
  }

  stop(): Promise<void> {
    this.running = false
    return this.process.kill()
  }

  private rpc<T>(method: string, params?: readonly unknown[]): Promise<T> {
    return callRpc(this.url, method, params)
  }

  private withdraw(address: Address, gwei: bigint): Promise<unknown> {
    return this.rpc('dev_addWithdrawal', [{ index: 0n, validatorIndex: 0n, address, amount: gwei }])
  }

  private spawn(): Child {
    const { gasLimit, args } = this.options
    const period = this.mining === 'auto' ? 0 : this.mining === 'manual' ? ONE_DAY : this.mining
    return geth([
      ...['--dev', '--dev.period', String(period), '--datadir', this.folder, '--cache', '64', ...OFFLINE],
      ...[
        '--http',
        '--http.addr',
        LOOPBACK,
        '--http.port',
        String(this.port),
        '--http.api',
        'eth,txpool,miner,dev',
      ],
      ...['--miner.gaslimit', String(gasLimit), '--miner.pending.feeRecipient', this.owner.address],
      ...args,
    ])
  }
}

export async function startGeth(
  { chainId, gasLimit = 30_000_000, args = [] }: NodeOptions,
  owner: Account,
): Promise<Geth> {
  const options = { chainId, gasLimit, args }
  const node = new Geth(options, owner, await initialize(options, owner), await reservePort())
  await node.ready()
  return node
}
