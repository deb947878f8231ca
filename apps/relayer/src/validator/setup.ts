// What must hold before a validator signs. `ferry doctor` makes the same checks.

import { join } from 'node:path'
import { addressToBytes32, type Hex, isHex } from '@ferry/codec'
import { createSigner } from '../chains/evm/signers/create-signer.ts'
import type { Signer } from '../chains/evm/signers/signer.ts'
import { maskUrl } from '../config/schema/rpc-url.ts'
import type { ChainConfig, Environment } from '../config/types.ts'
import type { ValidatorConfig } from '../config/validator.ts'
import { isRpcError } from '../core/rpc-error.ts'
import type { OpenedChain } from '../protocols/chain-kind.ts'
import { StartError } from '../support/exit.ts'
import { errorText, plainText } from '../support/text.ts'
import { Claims } from './claims.ts'
import { FolderStorage } from './storage/folder.ts'
import { locationOf, openStorage } from './storage/open.ts'
import { FILE_NAMES, type FileNames, type Storage, withOneWriter } from './storage/storage.ts'
import { type Voter, Voters } from './voters.ts'

export interface Setup extends OpenedChain {
  config: ValidatorConfig
  env: Environment
  voters: Voters
  signer: Signer
  storage: Storage
  names: FileNames
  location: string
  /** This key's own part of `db`. */
  folder: string
  claims: Claims
}

export const toBytes32 = (account: Hex): Hex => (isHex(account, 20) ? addressToBytes32(account) : account)

type Open = (chain: ChainConfig) => Promise<OpenedChain>

/** Each endpoint gets a driver of its own, so that it answers for itself. */
async function openVoters(
  { chain, quorumRpcUrls }: ValidatorConfig,
  main: OpenedChain,
  open: Open,
): Promise<Voters> {
  const endpoints = [...chain.rpcUrls, ...quorumRpcUrls]
  const voters = endpoints.map(async (endpoint): Promise<Voter> => {
    const isOwn = chain.rpcUrls.includes(endpoint)
    const isMain = isOwn && chain.rpcUrls.length === 1
    const { driver, contracts } = isMain ? main : await open({ ...chain, rpcUrls: [endpoint] })
    // This driver and the one that reads events share the endpoint's rate limit.
    if (isOwn && !isMain) for (const { budget } of [driver, main.driver]) budget.setShare(1 / 2)
    return {
      endpoint,
      name: maskUrl(new URL(endpoint.url).origin),
      tip: () => driver.source.tip(0, 0),
      frontier: (block) => contracts.frontier(block),
    }
  })
  return new Voters(await Promise.all(voters))
}

/** Opens the key, which may ask a KMS. It asks nothing of the chain or the storage. */
export async function openSetup(config: ValidatorConfig, env: Environment, openChain: Open): Promise<Setup> {
  const { chain, syncer } = config
  const open: Open = async (settings) => {
    const opened = await openChain(settings)
    opened.contracts.index({ payments: false, onlyLeaves: true, onAnnouncement: () => undefined })
    return opened
  }
  // A validator's key is secp256k1 on every kind of chain.
  const signer = await createSigner(config.signer, env).catch((error: unknown) => {
    throw new StartError([`validator: ${errorText(error)}`])
  })
  // Events are checked against the voted root, so any one endpoint may give them.
  const main = await open({ ...chain, rpcConsensusType: 'fallback' })
  const store = await openStorage(syncer, env)
  const storage = syncer.singleWriter ? withOneWriter(store) : store
  const folder = join(config.db, 'validator', `${chain.domainId}-${chain.merkleTreeHook}-${signer.address}`)
  return {
    ...main,
    config,
    env,
    voters: await openVoters(config, main, open),
    signer,
    storage,
    names: FILE_NAMES[syncer.type],
    location: locationOf(syncer),
    folder,
    claims: new Claims(storage, new FolderStorage(folder), toBytes32(chain.merkleTreeHook)),
  }
}

/** Throws a `StartError` for a chain that is set up wrongly, and another error for one that may yet answer. */
export async function checkOrigin({ driver, contracts }: Setup): Promise<void> {
  const key = `chains.${driver.name}`
  await driver.connect().catch((error: unknown) => {
    if (!isRpcError(error, 'wrong-chain')) throw error
    throw new StartError([`${key}.rpcUrls: ${error.message}. Correct the URL or chainId.`])
  })
  const problems = await contracts.verify()
  if (problems.length > 0) throw new StartError(problems)
  if (!(await contracts.frontier('latest')))
    throw new StartError([
      `${key}.merkleTreeHook: ${driver.ids.showAccount(driver.config.merkleTreeHook)} holds no merkle tree, so there is nothing to sign. Check the address.`,
    ])
}

export async function refuseReorgFlag({ storage, names, location }: Setup): Promise<void> {
  const flag = await storage.read(names.reorgFlag)
  if (flag === undefined) return
  throw new StartError([
    `checkpointSyncer: ${location} holds ${names.reorgFlag}, so the validator will not start: ${plainText(flag.replace(/\s+/g, ''))}. If its RPCs were wrong, replace them and delete that file. After a real reorg, it needs a new key and new storage.`,
  ])
}

function announcerIn(file: string): string | undefined {
  try {
    const { value, announcement = value } = JSON.parse(file)
    return `${announcement.validator.toLowerCase()} of domain ${announcement.mailbox_domain}`
  } catch {
    return undefined
  }
}

/** Two validators in one folder would each take the other's files for their own. */
export async function refuseOthersStorage({
  storage,
  names,
  location,
  signer,
  config,
}: Setup): Promise<void> {
  const own = `${signer.address} of domain ${config.chain.domainId}`
  const owner = announcerIn((await storage.read(names.announcement)) ?? '') ?? own
  if (owner === own) return
  throw new StartError([
    `checkpointSyncer: ${location} belongs to validator ${plainText(owner)}, and this is ${own}. Give each key and chain a folder of its own.`,
  ])
}
