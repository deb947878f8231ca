import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { type Hex, toHex } from 'viem'
import { callRpc } from '../chain/rpc.ts'
import { Child } from '../process/child.ts'
import { LOOPBACK, reservePort } from '../process/ports.ts'
import { PROGRAMS_PATH } from '../process/programs.ts'
import { type Classes, declare, SWITCHABLE_RECIPIENT } from './classes.ts'
import { padded } from './felts.ts'
import type { StarkKey } from './transaction.ts'

const PROGRAM = 'starknet-devnet'

/** What every chain deploys, or nearly. Any other class is declared when it is first used. */
const COMMON_CLASSES = [
  'contracts_mailbox',
  'contracts_merkle_tree_hook',
  'contracts_validator_announce',
  'contracts_messageid_multisig_ism',
  'contracts_noop_ism',
  'contracts_hook',
  'contracts_message_recipient',
  SWITCHABLE_RECIPIENT,
]

/** Of each of the three resources, in 10^-18 STRK. */
export const GAS_PRICE: bigint = 10n ** 9n

const START_TIMEOUT_MS = 240_000

/** What a chain needs to know of its node. */
export interface NodeFacts {
  url: string
  chainId: Hex
  /** A funded account. */
  owner: StarkKey
  classes: Classes
}

export interface StarknetNode {
  readonly facts: NodeFacts
  /** Undoes all that has happened since the start. */
  reset(): Promise<void>
  stop(): Promise<void>
}

export const isNodeInstalled = (): boolean =>
  PROGRAMS_PATH.split(delimiter).some((folder) => existsSync(join(folder, PROGRAM)))

/** The real `starknet-devnet`, with Hyperlane's classes declared. Each transaction makes a block. */
export async function startNode(): Promise<StarknetNode> {
  const port = await reservePort()
  const url = `http://${LOOPBACK}:${port}`
  const chainName = `FERRY_${port}`
  const options = {
    host: LOOPBACK,
    port,
    'chain-id': chainName,
    seed: 0,
    accounts: 1,
    'initial-balance': 10n ** 30n,
    'gas-price-fri': GAS_PRICE,
    'data-gas-price-fri': GAS_PRICE,
    'l2-gas-price-fri': GAS_PRICE,
    'state-archive-capacity': 'full',
    timeout: START_TIMEOUT_MS / 1000,
  }
  const args = Object.entries(options).flatMap(([name, value]) => [`--${name}`, `${value}`])
  const child = new Child(PROGRAM, args, { env: { PATH: PROGRAMS_PATH, RUST_LOG: 'error' } })
  const { address, private_key } = await child.waitFor(
    'starknet-devnet to answer',
    async () =>
      (await callRpc<{ address: Hex; private_key: Hex }[]>(url, 'devnet_getPredeployedAccounts'))[0],
    { timeoutMs: START_TIMEOUT_MS, intervalMs: 200 },
  )
  const classes = await declare(url, COMMON_CLASSES)
  let snapshot = await callRpc<Hex>(url, 'devnet_snapshot')
  return {
    facts: {
      url,
      chainId: toHex(chainName),
      owner: { address: padded(address), key: padded(private_key) },
      classes,
    },
    async reset() {
      if (!(await callRpc(url, 'devnet_revert', { snapshot_id: snapshot })))
        throw new Error('starknet-devnet has lost its snapshot.')
      // Reverting uses a snapshot up.
      snapshot = await callRpc<Hex>(url, 'devnet_snapshot')
    },
    stop: () => child.kill(),
  }
}
