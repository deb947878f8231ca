import { uint } from '../borsh.ts'
import type { Deployer } from '../cluster.ts'
import type { HyperlaneChain } from '../hyperlane/core.ts'
import { type Instruction, instruction, signer, writable } from '../instructions.ts'
import { fromHex, keypair, type Pubkey, programAddress, pubkey, SYSTEM_PROGRAM } from '../keys.ts'

export interface Mint extends Pubkey {
  readonly tokenProgram: Pubkey
}

export const TOKEN_PROGRAM: Pubkey = pubkey('TokenkegQfeZyiNwAJbNbGKPFXCWuBvf9Ss623VQ5DA')
export const TOKEN_2022_PROGRAM: Pubkey = pubkey('TokenzQdBNbLqP5VEhdkAS6EPFLC1PHnBqCXEpPxuEb')
const ASSOCIATED_TOKEN_PROGRAM = pubkey('ATokenGPvbdGVxr1b2hvZbsiqW5xWH25efTNsLJA8knL')
const INSTRUCTION = { mintTo: 7, initializeMint: 20, metadataPointer: 39 }
const MINT_SIZE = 82
/** More than its rent. */
const MINT_LAMPORTS = 10_000_000
const AMOUNT_OFFSET = 64

export function initializeMint(mint: Mint, decimals: number, authority: Pubkey): Instruction {
  const noFreezeAuthority = 0
  return instruction(
    mint.tokenProgram,
    [writable(mint)],
    INSTRUCTION.initializeMint,
    decimals,
    authority,
    noFreezeAuthority,
  )
}

/** Hyperlane's synthetic mints have room for this extension, so they cannot be initialised without it. */
export function initializeMetadataPointer(mint: Mint, authority: Pubkey): Instruction {
  return instruction(mint.tokenProgram, [writable(mint)], INSTRUCTION.metadataPointer, 0, authority, mint)
}

/** A token that the cluster's owner can mint. */
export function createMint(cluster: Deployer, decimals: number): Mint {
  const key = keypair()
  const mint = { ...pubkey(key.base58), tokenProgram: TOKEN_PROGRAM }
  const createAccount = [uint(32, 0), uint(64, MINT_LAMPORTS), uint(64, MINT_SIZE), TOKEN_PROGRAM]
  cluster.setUp(
    instruction(SYSTEM_PROGRAM, [signer(cluster.owner), signer(key)], createAccount),
    initializeMint(mint, decimals, cluster.owner),
  )
  return mint
}

export function associatedAccount(mint: Mint, wallet: Pubkey): Promise<Pubkey> {
  const seeds = [wallet, mint.tokenProgram, mint].map(({ address }) => fromHex(address))
  return programAddress(ASSOCIATED_TOKEN_PROGRAM, seeds)
}

export async function openAssociatedAccount(cluster: Deployer, mint: Mint, wallet: Pubkey): Promise<Pubkey> {
  const account = await associatedAccount(mint, wallet)
  const accounts = [signer(cluster.owner), writable(account), wallet, mint, SYSTEM_PROGRAM, mint.tokenProgram]
  cluster.setUp(instruction(ASSOCIATED_TOKEN_PROGRAM, accounts))
  return account
}

export function mintTo(cluster: Deployer, mint: Mint, account: Pubkey, amount: bigint): void {
  const accounts = [writable(mint), writable(account), signer(cluster.owner)]
  cluster.setUp(instruction(mint.tokenProgram, accounts, INSTRUCTION.mintTo, uint(64, amount)))
}

export async function tokenBalance(chain: HyperlaneChain, mint: Mint, wallet: Pubkey): Promise<bigint> {
  const data = await chain.data(await associatedAccount(mint, wallet))
  return data?.readBigUInt64LE(AMOUNT_OFFSET) ?? 0n
}
