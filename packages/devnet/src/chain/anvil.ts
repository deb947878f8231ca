import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import type { Account } from '../accounts.ts'
import { dependencyFolder } from '../paths.ts'
import { Child } from '../process/child.ts'
import { tempFolder } from '../process/cleanup.ts'
import { LOOPBACK, reservePort } from '../process/ports.ts'
import { MULTICALL3, multicall3Code } from './multicall3.ts'
import { type LocalNode, type NodeOptions, OWNER_FUNDS } from './node.ts'
import { callRpc, txpoolNonces } from './rpc.ts'

export interface AnvilOptions extends NodeOptions {
  /** The Hyperlane contracts need `cancun` or later. */
  hardfork?: string
}

/** The binary itself: the package's own launcher would put a Node process in front of each chain. */
export function anvilBinary(): string {
  const require = createRequire(join(dependencyFolder('@foundry-rs/anvil'), 'package.json'))
  const name = `@foundry-rs/anvil-${process.platform}-${process.arch === 'x64' ? 'amd64' : process.arch}`
  return join(dirname(require.resolve(`${name}/package.json`)), 'bin/anvil')
}

/** An empty chain that mines each transaction at once, and takes `eth_sendTransaction` from any address. */
export async function startAnvil(options: AnvilOptions, owner: Account): Promise<LocalNode> {
  const { chainId, gasLimit = 30_000_000, hardfork = 'prague', args = [] } = options
  const port = await reservePort()
  const child = new Child(anvilBinary(), [
    ...['--host', LOOPBACK, '--port', String(port), '--chain-id', String(chainId)],
    ...['--gas-limit', String(gasLimit), '--hardfork', hardfork, '--cache-path', tempFolder('anvil')],
    ...['--quiet', '--auto-impersonate', '--no-request-size-limit'],
    ...args,
  ])
  const url = `http://${LOOPBACK}:${port}`
  await child.waitFor('anvil to start', () => callRpc<string>(url, 'eth_chainId'), { intervalMs: 10 })
  const node: LocalNode = {
    url,
    process: child,
    get running() {
      return child.running
    },
    submit: (transaction) => callRpc(url, 'eth_sendTransaction', [transaction]),
    setBalance: (holder, wei) => callRpc(url, 'anvil_setBalance', [holder, wei]),
    installMulticall3: async () => callRpc(url, 'anvil_setCode', [MULTICALL3, await multicall3Code()]),
    mine: (blocks) => callRpc(url, 'anvil_mine', [BigInt(blocks)]),
    setMining: (mining) =>
      mining === 'auto'
        ? callRpc(url, 'evm_setAutomine', [true])
        : callRpc(url, 'evm_setIntervalMining', [mining === 'manual' ? 0 : mining]),
    pooledNonces: (sender) => txpoolNonces(url, sender),
    stop: () => child.kill(),
  }
  await node.setBalance(owner.address, OWNER_FUNDS)
  return node
}
