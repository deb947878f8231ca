import { createPrivateKey, createPublicKey, type KeyObject, randomBytes, verify } from 'node:crypto'
import { type Address, getBase58Codec, getProgramDerivedAddress } from '@solana/kit'
import type { Hex } from 'viem'
import { account } from '../accounts.ts'

/** A Solana address in both spellings. `address` lets the EVM helpers take it as a recipient. */
export interface Pubkey {
  readonly base58: string
  readonly address: Hex
}

export interface Keypair extends Pubkey {
  /** The ed25519 seed, as the agent config takes it. */
  readonly key: Hex
  readonly privateKey: KeyObject
}

const base58 = getBase58Codec()
const PKCS8_ED25519_PREFIX = Buffer.from('302e020100300506032b657004220420', 'hex')

export function toBase58(bytes: Uint8Array): string {
  return base58.decode(bytes)
}

export function fromBase58(text: string): Buffer {
  return Buffer.from(base58.encode(text))
}

export function toHex(bytes: Uint8Array): Hex {
  return `0x${Buffer.from(bytes).toString('hex')}`
}

export function fromHex(hex: Hex): Buffer {
  return Buffer.from(hex.slice(2), 'hex')
}

/** From base58, from bytes, or from hex, which is padded to 32 bytes. */
export function pubkey(value: string | Uint8Array): Pubkey {
  if (typeof value !== 'string') return { base58: toBase58(value), address: toHex(value) }
  if (value.startsWith('0x')) return pubkey(Buffer.from(value.slice(2).padStart(64, '0'), 'hex'))
  return { base58: value, address: toHex(fromBase58(value)) }
}

export function randomPubkey(): Pubkey {
  return pubkey(randomBytes(32))
}

export function keypairOf(key: Hex): Keypair {
  const der = Buffer.concat([PKCS8_ED25519_PREFIX, fromHex(key)])
  const privateKey = createPrivateKey({ key: der, format: 'der', type: 'pkcs8' })
  const { x = '' } = createPublicKey(privateKey).export({ format: 'jwk' })
  return { ...pubkey(Buffer.from(x, 'base64url')), key, privateKey }
}

/** A key that anyone can derive from its label, or a random one. For local chains only. */
export function keypair(label?: string): Keypair {
  return keypairOf(label === undefined ? toHex(randomBytes(32)) : account(label).key)
}

export function isSignedBy(signer: string, message: Uint8Array, signature: Uint8Array): boolean {
  const key = { kty: 'OKP', crv: 'Ed25519', x: fromBase58(signer).toString('base64url') }
  return verify(null, message, { key, format: 'jwk' }, signature)
}

type Seed = string | Uint8Array

export async function programAddress(program: Pubkey, seeds: readonly Seed[]): Promise<Pubkey> {
  const [address] = await getProgramDerivedAddress({
    programAddress: program.base58 as Address,
    seeds: [...seeds],
  })
  return pubkey(address)
}

/** Hyperlane's programs put the seed `-` between each two others. */
export function hyperlaneAddress(program: Pubkey, ...seeds: Seed[]): Promise<Pubkey> {
  return programAddress(program, seeds.flatMap((seed) => ['-', seed]).slice(1))
}

export const SYSTEM_PROGRAM: Pubkey = pubkey('11111111111111111111111111111111')
export const NOOP_PROGRAM: Pubkey = pubkey('noopb9bkMVfRPU8AsbpTUg8AQkHtKwMYZiFUjNRtMmV')
export const COMPUTE_BUDGET_PROGRAM: Pubkey = pubkey('ComputeBudget111111111111111111111111111111')
/** The identity of the one validator that the nodes name. */
export const LEADER: Pubkey = keypair('Solana leader')
