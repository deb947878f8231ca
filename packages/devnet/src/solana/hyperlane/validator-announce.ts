import { type Address, type Hex, keccak256 } from 'viem'
import { pack, uint, vec } from '../borsh.ts'
import type { Deployer } from '../cluster.ts'
import { instruction, signer, writable } from '../instructions.ts'
import { fromHex, hyperlaneAddress, type Pubkey, SYSTEM_PROGRAM } from '../keys.ts'
import { publishedProgram } from '../programs/published.ts'

export interface SignedAnnouncement {
  validator: Address
  location: string
  signature: Hex
}

const INSTRUCTION = { init: 0, announce: 1 }

function accountOf(program: Pubkey, ...seeds: (string | Uint8Array)[]): Promise<Pubkey> {
  return hyperlaneAddress(program, 'hyperlane_validator_announce', ...seeds)
}

export async function deployValidatorAnnounce(
  cluster: Deployer,
  mailbox: Pubkey,
  domain: number,
): Promise<Pubkey> {
  const program = cluster.addProgram(publishedProgram('validatorAnnounce'))
  const accounts = [
    signer(cluster.owner),
    SYSTEM_PROGRAM,
    writable(await accountOf(program, 'validator_announce')),
  ]
  cluster.setUp(instruction(program, accounts, INSTRUCTION.init, mailbox, uint(32, domain)))
  return program
}

export async function announce(
  cluster: Deployer,
  program: Pubkey,
  signed: SignedAnnouncement,
): Promise<void> {
  const validator = fromHex(signed.validator)
  const location = Buffer.from(signed.location)
  const accounts = [
    signer(cluster.owner),
    SYSTEM_PROGRAM,
    await accountOf(program, 'validator_announce'),
    writable(await accountOf(program, 'storage_locations', validator)),
    writable(await accountOf(program, 'replay_protection', keccak256(pack(validator, location), 'bytes'))),
  ]
  const data = [INSTRUCTION.announce, validator, vec(location), vec(fromHex(signed.signature))]
  cluster.setUp(instruction(program, accounts, data))
}
