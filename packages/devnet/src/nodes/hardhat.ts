import { existsSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { isAddressEqual, type RpcTransaction } from 'viem'
import type { Account } from '../accounts.ts'
import { MULTICALL3, multicall3Code } from '../chain/multicall3.ts'
import { type LocalNode, type NodeOptions, OWNER_FUNDS, withinGasCap } from '../chain/node.ts'
import { callRpc } from '../chain/rpc.ts'
import { REPOSITORY_ROOT } from '../paths.ts'
import { Child } from '../process/child.ts'
import { tempFolder } from '../process/cleanup.ts'
import { NODE_22 } from '../process/official-cli.ts'
import { LOOPBACK, reservePort } from '../process/ports.ts'

const INSTALLED = join(REPOSITORY_ROOT, '.tools/hardhat/node_modules')

/** Hardhat runs only inside a project that has it as a dependency. */
function writeProject({ chainId, gasLimit = 30_000_000 }: NodeOptions, owner: Account): string {
  const folder = tempFolder('hardhat')
  const accounts = [{ privateKey: owner.key, balance: String(OWNER_FUNDS) }]
  const node = { type: 'edr-simulated', chainId, blockGasLimit: gasLimit, accounts }
  symlinkSync(INSTALLED, join(folder, 'node_modules'))
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ type: 'module' }))
  writeFileSync(join(folder, 'hardhat.config.js'), `export default ${JSON.stringify({ networks: { node } })}`)
  return folder
}

/** `hardhat node`, on loopback and with telemetry off. */
export async function startHardhat(options: NodeOptions, owner: Account): Promise<LocalNode> {
  if (!existsSync(INSTALLED)) throw new Error('Hardhat is not installed. `npm run test:nodes` installs it.')
  const port = await reservePort()
  const cwd = writeProject(options, owner)
  const args = ['node', '--hostname', LOOPBACK, '--port', String(port), ...(options.args ?? [])]
  const child = new Child(NODE_22, [join(INSTALLED, '.bin/hardhat'), ...args], {
    cwd,
    env: { HOME: cwd, CI: 'true', HARDHAT_DISABLE_TELEMETRY: 'true' },
  })
  const url = `http://${LOOPBACK}:${port}`
  await child.waitFor('Hardhat to start', () => callRpc(url, 'hardhat_setLoggingEnabled', [false]))
  return {
    url,
    process: child,
    get running() {
      return child.running
    },
    submit: (transaction) =>
      callRpc(url, 'eth_sendTransaction', [{ ...transaction, gas: withinGasCap(transaction.gas) }]),
    setBalance: (holder, wei) => callRpc(url, 'hardhat_setBalance', [holder, wei]),
    installMulticall3: async () => callRpc(url, 'hardhat_setCode', [MULTICALL3, await multicall3Code()]),
    mine: (blocks) => callRpc(url, 'hardhat_mine', [BigInt(blocks)]),
    async setMining(mining) {
      await callRpc(url, 'evm_setAutomine', [mining === 'auto'])
      await callRpc(url, 'evm_setIntervalMining', [typeof mining === 'number' ? mining * 1_000 : 0])
    },
    pooledNonces: async (sender) =>
      (await callRpc<RpcTransaction[]>(url, 'eth_pendingTransactions'))
        .filter(({ from }) => isAddressEqual(from, sender))
        .map(({ nonce }) => Number(nonce)),
    stop: () => child.kill(),
  }
}
