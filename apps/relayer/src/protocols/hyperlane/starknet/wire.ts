// Hyperlane's values as its Cairo contracts take and give them.
import { decodeMessage, encodeMessage, type Hex } from '@ferry/codec'
import type { ModuleSet, ValidatorSet } from '@ferry/ism'
import { type Frontier, TREE_DEPTH } from '@ferry/merkle'
import { bytes, bytesOfText, callOf, type FeltReader, padded, u256 } from '../../../chains/starknet/felts.ts'
import type { Call } from '../../../core/record.ts'

export function messageFelts(payload: Hex): bigint[] {
  const { version, nonce, origin, sender, destination, recipient, body } = decodeMessage(payload)
  const numbers = [version, nonce, origin].map(BigInt)
  return [...numbers, ...u256(sender), BigInt(destination), ...u256(recipient), ...bytes(body)]
}

/** The mailbox's `process` and an ISM's `verify` take the same arguments. */
export const metadataCall = (to: Hex, name: 'process' | 'verify', metadata: Hex, payload: Hex): Call =>
  callOf(to, name, [...bytes(metadata), ...messageFelts(payload)])

export const readWord = (reader: FeltReader): Hex => padded(reader.u256())
export const readAddress = (reader: FeltReader): Hex => reader.address()
export const readU32 = (reader: FeltReader): number => reader.number(32)
export const readBool = (reader: FeltReader): boolean => reader.felt(2n) === 1n

/** Gives the packed bytes, of which a message's id is the hash on every chain. */
export const readMessage = (reader: FeltReader): Hex =>
  encodeMessage({
    version: reader.number(8),
    nonce: reader.number(32),
    origin: reader.number(32),
    sender: readWord(reader),
    destination: reader.number(32),
    recipient: readWord(reader),
    body: reader.bytes(),
  })

/** Each node of the branch comes with its size in bytes. */
export function readTree(reader: FeltReader): Frontier | undefined {
  const branch = reader.list(() => ({ hash: readWord(reader), size: reader.felt() })).map(({ hash }) => hash)
  return branch.length === TREE_DEPTH ? { branch, count: Number(reader.u256()) } : undefined
}

/** For each validator that was asked about. A location is cut into short strings, at any byte. */
export const readLocations = (reader: FeltReader): string[][] =>
  reader.list(() =>
    reader.list(() => Buffer.concat(reader.list(() => bytesOfText(reader.felt()))).toString()),
  )

export const readModules = (reader: FeltReader): ModuleSet => ({
  modules: reader.list(() => reader.address()),
  threshold: reader.number(8),
})

/** The ISM tries each signature against the validators in turn, and each try costs millions of gas. */
export const readValidators = (reader: FeltReader): ValidatorSet => ({
  entries: reader.list(() => ({ address: reader.ethAddress(), weight: 1n })),
  threshold: BigInt(reader.number(32)),
  earlyAreCheaper: true,
})
