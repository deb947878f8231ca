import type { Hex } from 'viem'
import { pack, uint, vec } from '../borsh.ts'
import type { Cluster } from '../cluster.ts'
import { type Instruction, instruction, signer, writable } from '../instructions.ts'
import {
  fromHex,
  hyperlaneAddress,
  type Keypair,
  keypair,
  NOOP_PROGRAM,
  type Pubkey,
  SYSTEM_PROGRAM,
} from '../keys.ts'
import type { LandedTransaction } from '../ledger/ledger.ts'
import { publishedProgram } from '../programs/published.ts'
import { scriptedProgram } from '../programs/scripted.ts'

export interface Mailbox extends Pubkey {
  readonly inbox: Pubkey
  readonly outbox: Pubkey
}

export interface Envelope {
  destination: number
  recipient: Pubkey
  body: Buffer
}

const INSTRUCTION = { init: 0, setDefaultIsm: 2, dispatch: 4 }
export const PROCESS_INSTRUCTION = 1
const DISPATCH_TAG = Buffer.from('DISPATCH')
const DISPATCH_HEADER_SIZE = 53

export async function deployMailbox(cluster: Cluster, domain: number, defaultIsm: Pubkey): Promise<Mailbox> {
  const { owner } = cluster
  cluster.addProgram(scriptedProgram({}), NOOP_PROGRAM)
  const program = cluster.addProgram(publishedProgram('mailbox'))
  const inbox = await hyperlaneAddress(program, 'hyperlane', 'inbox')
  const outbox = await hyperlaneAddress(program, 'hyperlane', 'outbox')
  const accounts = [SYSTEM_PROGRAM, signer(owner), writable(inbox), writable(outbox)]
  const noProtocolFee = pack(uint(64, 0), uint(64, 0), owner)
  cluster.setUp(instruction(program, accounts, INSTRUCTION.init, uint(32, domain), defaultIsm, noProtocolFee))
  return { ...program, inbox, outbox }
}

export function setDefaultIsm(mailbox: Mailbox, owner: Keypair, ism: Pubkey): Instruction {
  const accounts = [writable(mailbox.inbox), mailbox.outbox, signer(owner)]
  return instruction(mailbox, accounts, INSTRUCTION.setDefaultIsm, ism)
}

export function dispatchAccount(mailbox: Mailbox, unique: Pubkey): Promise<Pubkey> {
  return hyperlaneAddress(mailbox, 'hyperlane', 'dispatched_message', fromHex(unique.address))
}

export function deliveryAccount(mailbox: Mailbox, id: Hex): Promise<Pubkey> {
  return hyperlaneAddress(mailbox, 'hyperlane', 'processed_message', fromHex(id))
}

export function processAuthority(mailbox: Mailbox, recipient: Pubkey): Promise<Pubkey> {
  return hyperlaneAddress(mailbox, 'hyperlane', 'process_authority', fromHex(recipient.address))
}

export async function dispatch(mailbox: Mailbox, sender: Keypair, envelope: Envelope): Promise<Instruction> {
  const unique = keypair()
  const stored = writable(await dispatchAccount(mailbox, unique))
  return instruction(
    mailbox,
    [
      writable(mailbox.outbox),
      signer(sender),
      SYSTEM_PROGRAM,
      NOOP_PROGRAM,
      signer(sender),
      signer(unique),
      stored,
    ],
    [INSTRUCTION.dispatch, sender, uint(32, envelope.destination), envelope.recipient, vec(envelope.body)],
  )
}

/** The messages that a transaction dispatched, in nonce order, read from the accounts that it made. */
export function dispatchedIn({ ledger }: Cluster, mailbox: Mailbox, landed: LandedTransaction): Buffer[] {
  return landed.keys
    .filter((_, n) => landed.preBalances[n] === 0n)
    .flatMap((key) => ledger.accounts.at(key, landed.block.slot) ?? [])
    .filter(({ owner, data }) => owner === mailbox.base58 && DISPATCH_TAG.equals(data.subarray(1, 9)))
    .sort((a, b) => a.data.readUInt32LE(9) - b.data.readUInt32LE(9))
    .map(({ data }) => data.subarray(DISPATCH_HEADER_SIZE))
}
