import { readdirSync, readFileSync } from 'node:fs'
import { networkInterfaces, setPriority } from 'node:os'
import { join } from 'node:path'
import { callRpc } from '../../chain/rpc.ts'
import { Child } from '../../process/child.ts'
import { tempFolder } from '../../process/cleanup.ts'
import { LOOPBACK } from '../../process/ports.ts'
import { PROGRAMS_PATH } from '../../process/programs.ts'
import { TREASURY, writeGenesis } from './genesis.ts'

/** All that another process needs to use the validator. */
export interface TestValidator {
  url: string
  folder: string
}

/** As on mainnet. Shorter slots would cost more CPU. */
export const SLOT_MS = 400

/** Its default. It has the network to itself, and all its ports are below those of `reservePort`. */
const RPC_PORT = 8_899
/** By default it keeps the transactions of only a few hundred slots. */
const KEPT_SHREDS = 50_000_000
const START_TIMEOUT_MS = 300_000
/** These threads poll without a pause, and would starve the others. A lone node has nothing to repair. */
const NICENESS: Record<string, number> = { solBnkTxSched: 10, solRepairSvc: 19 }

/** Its RPC, its faucet and one UDP socket listen on every interface, whatever `--bind-address` says. */
function requireOnlyLoopback(): void {
  const outer = Object.entries(networkInterfaces()).find(([, own]) => own?.some(({ internal }) => !internal))
  if (!outer) return
  throw new Error(
    `solana-test-validator would listen on ${outer[0]}. Use \`npm run test:solana\`, which gives it only loopback.`,
  )
}

function lowerBusyThreads(pid: number | undefined): void {
  for (const thread of readdirSync(`/proc/${pid}/task`)) {
    const name = readFileSync(`/proc/${pid}/task/${thread}/comm`, 'utf8').trim()
    const niceness = NICENESS[name]
    if (niceness) setPriority(Number(thread), niceness)
  }
}

/** Agave's `solana-test-validator`: one node with no peers, and Hyperlane's programs in its genesis. */
export async function startTestValidator(): Promise<TestValidator & { stop(): Promise<void> }> {
  requireOnlyLoopback()
  const folder = tempFolder('solana')
  const url = `http://${LOOPBACK}:${RPC_PORT}`
  const child = new Child(
    'solana-test-validator',
    [
      ...['--ledger', join(folder, 'ledger'), '--limit-ledger-size', String(KEPT_SHREDS), '--log'],
      ...['--bind-address', LOOPBACK, '--rpc-port', String(RPC_PORT)],
      ...['--mint', TREASURY.base58, '--account-dir', writeGenesis(folder)],
    ],
    { env: { PATH: PROGRAMS_PATH, RUST_LOG: 'error', SOLANA_METRICS_CONFIG: undefined }, isShared: true },
  )
  const wait = { intervalMs: SLOT_MS, timeoutMs: START_TIMEOUT_MS }
  const reaches = (commitment: string): Promise<boolean> =>
    child.waitFor(
      `a ${commitment} slot`,
      async () => (await callRpc<number>(url, 'getSlot', [{ commitment }])) > 1,
      wait,
    )
  await reaches('confirmed')
  lowerBusyThreads(child.pid)
  // Programs of the genesis cannot run in its own slot, and the default commitment is `finalized`.
  await reaches('finalized')
  return { url, folder, stop: () => child.kill() }
}
