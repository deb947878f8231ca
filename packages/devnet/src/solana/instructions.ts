import { sign } from 'node:crypto'
import {
  AccountRole,
  type Address,
  appendTransactionMessageInstructions,
  type Blockhash,
  compileTransaction,
  compressTransactionMessageUsingAddressLookupTables,
  createTransactionMessage,
  setTransactionMessageFeePayer,
  setTransactionMessageLifetimeUsingBlockhash,
} from '@solana/kit'
import { type Field, pack, uint } from './borsh.ts'
import { COMPUTE_BUDGET_PROGRAM, type Keypair, type Pubkey, SYSTEM_PROGRAM } from './keys.ts'

export interface AccountMeta {
  account: Pubkey
  writable?: boolean
  signer?: Keypair
}

export interface Instruction {
  program: Pubkey
  accounts: AccountMeta[]
  data: Buffer
}

export interface LookupTable extends Pubkey {
  readonly entries: readonly Pubkey[]
}

export interface TransactionPlan {
  payer: Keypair
  blockhash: string
  instructions: readonly Instruction[]
  /** Makes it a version 0 transaction. */
  lookupTable?: LookupTable
}

export function writable(account: Pubkey): AccountMeta {
  return { account, writable: true }
}

export function signer(account: Keypair): AccountMeta {
  return { account, writable: true, signer: account }
}

/** A bare key is a read-only account. */
export function instruction(
  program: Pubkey,
  accounts: readonly (Pubkey | AccountMeta)[],
  ...data: Field[]
): Instruction {
  const metas = accounts.map((entry) => ('account' in entry ? entry : { account: entry }))
  return { program, accounts: metas, data: pack(...data) }
}

export function transfer(from: Keypair, to: Pubkey, lamports: bigint): Instruction {
  return instruction(SYSTEM_PROGRAM, [signer(from), writable(to)], uint(32, 2), uint(64, lamports))
}

export function computeUnitLimit(units: number): Instruction {
  return instruction(COMPUTE_BUDGET_PROGRAM, [], 2, uint(32, units))
}

export function computeUnitPrice(microLamports: bigint): Instruction {
  return instruction(COMPUTE_BUDGET_PROGRAM, [], 3, uint(64, microLamports))
}

function roleOf({ writable, signer }: AccountMeta): AccountRole {
  if (signer) return writable ? AccountRole.WRITABLE_SIGNER : AccountRole.READONLY_SIGNER
  return writable ? AccountRole.WRITABLE : AccountRole.READONLY
}

function addressOf({ base58 }: Pubkey): Address {
  return base58 as Address
}

/** The transaction's bytes on the wire. Its size is not checked. */
export function signTransaction({ payer, blockhash, instructions, lookupTable }: TransactionPlan): Buffer {
  const empty = createTransactionMessage({ version: (lookupTable ? 0 : 'legacy') as 0 })
  const message = appendTransactionMessageInstructions(
    instructions.map(({ program, accounts, data }) => ({
      programAddress: addressOf(program),
      accounts: accounts.map((meta) => ({ address: addressOf(meta.account), role: roleOf(meta) })),
      data,
    })),
    setTransactionMessageLifetimeUsingBlockhash(
      { blockhash: blockhash as Blockhash, lastValidBlockHeight: 0n },
      setTransactionMessageFeePayer(addressOf(payer), empty),
    ),
  )
  const tables = lookupTable && { [lookupTable.base58]: lookupTable.entries.map(addressOf) }
  const { messageBytes, signatures } = compileTransaction(
    tables ? compressTransactionMessageUsingAddressLookupTables(message, tables) : message,
  )
  const bytes = Buffer.from(messageBytes)
  const keys = [
    payer,
    ...instructions.flatMap(({ accounts }) => accounts.flatMap(({ signer }) => signer ?? [])),
  ]
  const signed = Object.keys(signatures).map((address) => {
    const { privateKey } = keys.find(({ base58 }) => base58 === address) as Keypair
    return sign(null, bytes, privateKey)
  })
  return pack(signed.length, signed, bytes)
}
