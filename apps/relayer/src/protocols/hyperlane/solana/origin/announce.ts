import { type Hex, hexToBytes, keccak256, textToHex } from '@ferry/codec'
import { AccountRole, getU32Encoder } from '@solana/kit'
import { SYSTEM_PROGRAM, toAddress } from '../../../../chains/solana/ids.ts'
import { callOf } from '../../../../chains/solana/submitter/call.ts'
import type { Call } from '../../../../core/record.ts'
import type { SignedAnnouncement } from '../../contracts.ts'
import { announcementAddress, hyperlaneAddress } from '../addresses.ts'

const ANNOUNCE = 1
const SEED = 'hyperlane_validator_announce'
const { READONLY, WRITABLE, WRITABLE_SIGNER } = AccountRole

const withLength = (bytes: Uint8Array): Uint8Array[] => [
  Uint8Array.from(getU32Encoder().encode(bytes.length)),
  bytes,
]

/** `from` pays the rent of the validator's list of locations, and of an account that marks this one as used. */
export async function announceCall(
  program: Hex,
  { validator, location, signature }: SignedAnnouncement,
  from: Hex,
): Promise<Call> {
  const replayId = hexToBytes(keccak256(`${validator}${textToHex(location).slice(2)}`))
  const accounts = [
    { address: toAddress(from), role: WRITABLE_SIGNER },
    { address: SYSTEM_PROGRAM, role: READONLY },
    { address: await hyperlaneAddress(program, SEED, 'validator_announce'), role: READONLY },
    { address: await announcementAddress(program, validator), role: WRITABLE },
    { address: await hyperlaneAddress(program, SEED, 'replay_protection', replayId), role: WRITABLE },
  ]
  const data = Buffer.concat([
    Uint8Array.of(ANNOUNCE),
    hexToBytes(validator),
    ...withLength(Buffer.from(location)),
    ...withLength(hexToBytes(signature)),
  ])
  return callOf([{ programAddress: toAddress(program), accounts, data }])
}
