import { bytesToHex, type Hex, hexToBytes } from '@ferry/codec'
import { AccountRole, type Address, type Instruction, type KeyPairSigner } from '@solana/kit'
import type { Call } from '../../../core/record.ts'
import { toAddress, toHex } from '../ids.ts'

/** Stands for whichever key pays, which is chosen after the call is stored. */
export const PAYER = 'payer'

export interface CallAccount {
  address: Address | typeof PAYER
  role: AccountRole
}

/** What a Solana call holds in `extra`, beside its program and data. A stored call's is plain JSON. */
export interface CallDetails {
  accounts: readonly CallAccount[]
  lookupTables?: readonly Address[]
  /** How the second release stored its one table. */
  lookupTable?: Address
  /** The size of an account that the call opens, whose rent the payer funds. */
  opensBytes?: number
  /** The callee's own account that funds the token accounts that it opens. */
  tokenAccountPayer?: Address
  /** Only for a call that a command sends by itself: further instructions, and one-time keys that sign. */
  followedBy?: readonly Instruction[]
  cosigners?: readonly KeyPairSigner[]
}

export const detailsOf = (call: Call): CallDetails => call.extra as CallDetails

export function tablesOf(call: Call): readonly Address[] {
  const { lookupTables, lookupTable } = detailsOf(call)
  return lookupTables ?? (lookupTable ? [lookupTable] : [])
}

export function solanaCall(program: Address, data: Hex, details: CallDetails): Call {
  return { to: toHex(program), data, extra: details }
}

/** A call that a command sends by itself. Its instructions name the payer's own address. */
export function callOf(instructions: readonly Instruction[], cosigners: readonly KeyPairSigner[] = []): Call {
  const [first, ...followedBy] = instructions
  if (!first) throw new Error('a call needs an instruction')
  const { programAddress, accounts = [], data = [] } = first
  return solanaCall(programAddress, bytesToHex(Uint8Array.from(data)), { accounts, followedBy, cosigners })
}

/** A signature covers the whole transaction, so a program that is handed the payer's account can empty it. */
export function exposesPayer(call: Call, payer: Address): boolean {
  const addresses = detailsOf(call).accounts.map(({ address }) => address)
  return addresses.includes(PAYER) && addresses.includes(payer)
}

export function instructionsOf(call: Call, payer: Address): Instruction[] {
  const { accounts, followedBy = [] } = detailsOf(call)
  return [
    {
      programAddress: toAddress(call.to),
      accounts: accounts.map(({ address, role }) => ({ address: address === PAYER ? payer : address, role })),
      data: hexToBytes(call.data),
    },
    ...followedBy,
  ]
}

export const readOnly = (address: Address): CallAccount => ({ address, role: AccountRole.READONLY })
export const writable = (address: Address): CallAccount => ({ address, role: AccountRole.WRITABLE })
