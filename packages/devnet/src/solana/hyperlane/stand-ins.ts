// Hyperlane publishes no test recipient for Solana, and no program that misbehaves.
import { option, pack, uint, vec } from '../borsh.ts'
import type { Deployer } from '../cluster.ts'
import { type Pubkey, randomPubkey } from '../keys.ts'
import { type Reply, scriptedProgram } from '../programs/scripted.ts'

export interface ListedAccount {
  account: Pubkey
  signer?: boolean
  writable?: boolean
}

export interface RecipientScript {
  /** Default: the mailbox's. */
  ism?: Pubkey
  /** The accounts that it asks for to name its ISM. */
  ismAccounts?: readonly ListedAccount[]
  /** The accounts that it asks for to handle a message. */
  handleAccounts?: readonly ListedAccount[]
  /** `handle` uses up this many compute units. */
  burn?: number
  /** `handle` fails with this custom error. */
  error?: number
  /** Replaces the reply to any call, by its full name. */
  replies?: Record<string, Reply>
}

export interface IsmScript {
  /** Default 0, as for the test ISM. */
  moduleType?: number
  /** The accounts that it asks for to verify a message. */
  verifyAccounts?: readonly ListedAccount[]
  /** `verify` fails with this custom error. */
  error?: number
  replies?: Record<string, Reply>
}

export interface Scripted<Script> extends Pubkey {
  /** Replaces the whole script. */
  behave(script: Script): void
}

export const RECIPIENT_CALL = 'hyperlane-message-recipient:'
export const ISM_CALL = 'hyperlane-interchain-security-module:'
/** Ends the answer to a view, because nodes used to trim trailing zeros from return data. */
const PAD = 0xff

function listing(accounts: readonly ListedAccount[] = []): Reply {
  const metas = accounts.map(({ account, signer, writable }) => [account, signer ? 1 : 0, writable ? 1 : 0])
  return { returns: pack(vec(metas), PAD) }
}

function deploy<Script>(
  cluster: Deployer,
  first: Script,
  programOf: (script: Script) => Buffer,
): Scripted<Script> {
  const program = randomPubkey()
  const behave = (script: Script): void => void cluster.addProgram(programOf(script), program)
  behave(first)
  return { ...program, behave }
}

export function recipientProgram(script: RecipientScript): Buffer {
  const { ism, ismAccounts, handleAccounts, burn, error, replies } = script
  return scriptedProgram({
    [`${RECIPIENT_CALL}interchain-security-module`]: { returns: option(ism) },
    [`${RECIPIENT_CALL}interchain-security-module-account-metas`]: listing(ismAccounts),
    [`${RECIPIENT_CALL}handle-account-metas`]: listing(handleAccounts),
    [`${RECIPIENT_CALL}handle`]: { burn, error },
    ...replies,
  })
}

export function ismProgram({ moduleType = 0, verifyAccounts, error, replies }: IsmScript): Buffer {
  return scriptedProgram({
    [`${ISM_CALL}type`]: { returns: pack(uint(32, moduleType), PAD) },
    [`${ISM_CALL}verify-account-metas`]: listing(verifyAccounts),
    [`${ISM_CALL}verify`]: { error },
    ...replies,
  })
}

export function deployRecipient(cluster: Deployer, first: RecipientScript): Scripted<RecipientScript> {
  return deploy(cluster, first, recipientProgram)
}

export function deployScriptedIsm(cluster: Deployer, first: IsmScript): Scripted<IsmScript> {
  return deploy(cluster, first, ismProgram)
}
