import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { dependencyFolder } from '../paths.ts'
import { Child } from '../process/child.ts'
import { tempFolder } from '../process/cleanup.ts'
import { LOOPBACK, reservePort } from '../process/ports.ts'
import { callRpc } from './rpc.ts'

export interface AnvilOptions {
  chainId: number
  /** Per block. Default 30 million. */
  gasLimit?: number
  /** The Hyperlane contracts need `cancun` or later. */
  hardfork?: string
  args?: readonly string[]
}

export interface Anvil {
  url: string
  process: Child
}

/** The binary itself: the package's own launcher would put a Node process in front of each chain. */
function anvilBinary(): string {
  const require = createRequire(join(dependencyFolder('@foundry-rs/anvil'), 'package.json'))
  const name = `@foundry-rs/anvil-${process.platform}-${process.arch === 'x64' ? 'amd64' : process.arch}`
  return join(dirname(require.resolve(`${name}/package.json`)), 'bin/anvil')
}

/** An empty chain that mines each transaction at once, and takes `eth_sendTransaction` from any address. */
export async function startAnvil(options: AnvilOptions): Promise<Anvil> {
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
  return { url, process: child }
}
