import { decodeMessage, encodeMessage } from '@ferry/codec'
import { type Hex, keccak256 } from 'viem'
import type { SentMessage } from '../../chain/dispatch.ts'
import { pack, uint, vec } from '../borsh.ts'
import type { Deployer } from '../cluster.ts'
import { type Instruction, instruction, signer, writable } from '../instructions.ts'
import {
  fromBase58,
  fromHex,
  hyperlaneAddress,
  type Keypair,
  keypair,
  NOOP_PROGRAM,
  type Pubkey,
  SYSTEM_PROGRAM,
  toHex,
} from '../keys.ts'
import type { AccountState } from '../ledger/vm.ts'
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

/** `transactionHash` is the signature in hex, and `blockNumber` is the slot. */
export interface SolanaMessage extends SentMessage {
  signature: string
}

const MESSAGE_VERSION = 3
const INSTRUCTION = { init: 0, setDefaultIsm: 2, dispatch: 4 }
export const PROCESS_INSTRUCTION = 1
const DISPATCH_TAG = Buffer.from('DISPATCH')
const DISPATCH_HEADER_SIZE = 53

export async function deployMailbox(cluster: Deployer, domain: number, defaultIsm: Pubkey): Promise<Mailbox> {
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

/** The id that a dispatch gets if the mailbox gives it this nonce. */
export function messageId(origin: number, nonce: number, sender: Pubkey, envelope: Envelope): Hex {
  const from = { version: MESSAGE_VERSION, nonce, origin, sender: sender.address }
  const { destination, recipient, body } = envelope
  return keccak256(encodeMessage({ ...from, destination, recipient: recipient.address, body: toHex(body) }))
}

/** The messages that a transaction dispatched, in nonce order, from the accounts that it made. */
export function messagesIn(
  mailbox: Mailbox,
  made: readonly Pick<AccountState, 'owner' | 'data'>[],
  { signature, slot }: { signature: string; slot: number },
): SolanaMessage[] {
  const place = { signature, transactionHash: toHex(fromBase58(signature)), blockNumber: slot }
  return made
    .filter(({ owner, data }) => owner === mailbox.base58 && DISPATCH_TAG.equals(data.subarray(1, 9)))
    .map(({ data }) => {
      const bytes = toHex(data.subarray(DISPATCH_HEADER_SIZE))
      const { nonce, origin, destination } = decodeMessage(bytes)
      return { id: keccak256(bytes), bytes, nonce, leafIndex: nonce, origin, destination, ...place }
    })
    .sort((a, b) => a.nonce - b.nonce)
}
