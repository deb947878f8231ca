import { AccountRole, type Address } from '@solana/kit'
import { SYSTEM_PROGRAM } from '../../../../chains/solana/ids.ts'
import { type CallAccount, PAYER, readOnly, writable } from '../../../../chains/solana/submitter/call.ts'
import { NOOP_PROGRAM } from '../addresses.ts'
import { withReadOnlyMint } from './read-only-mints.ts'
import type { ListedAccount } from './wire.ts'

export interface ProcessParts {
  inbox: Address
  /** The mailbox signs for these two itself, when it calls the recipient and the ISM. */
  authority: Address
  ismAuthority: Address
  delivery: Address
  ism: Address
  recipient: Address
  /** The three lists that the ISM and the recipient gave. */
  ismGetter: readonly ListedAccount[]
  verify: readonly ListedAccount[]
  handle: readonly ListedAccount[]
}

export interface OwnKeys {
  payers: readonly Address[]
  identity: Address | undefined
}

/** `problem` completes a sentence that starts with the program's name. */
export type UnsafeAccounts = { by: 'ism' | 'recipient'; problem: string }

/**
 * A signature covers the whole transaction, so every program that is handed a signer's account can act as that
 * signer. Only the ISM may have one, the identity, which holds no funds.
 */
export function refusalOf(parts: ProcessParts, { payers, identity }: OwnKeys): UnsafeAccounts | undefined {
  const identitySigns = parts.verify.some(({ address, signer }) => signer && address === identity)
  const named = (address: Address): ListedAccount => ({ address, signer: false, writable: false })
  const lists = [
    {
      by: 'recipient',
      accounts: [named(parts.recipient), named(parts.ism), ...parts.ismGetter, ...parts.handle],
    },
    { by: 'ism', accounts: parts.verify },
  ] as const
  for (const { by, accounts } of lists)
    for (const { address, signer, writable } of accounts) {
      if (payers.includes(address)) return { by, problem: `names the relayer’s payer, ${address}` }
      if (address === identity && identitySigns) {
        if (by === 'recipient')
          return { by, problem: `names the relayer’s identity, ${address}, which signs for the ISM` }
        if (writable) return { by, problem: `asks to write to the relayer’s identity, ${address}` }
      } else if (signer && address !== (by === 'ism' ? parts.ismAuthority : parts.authority))
        return { by, problem: `asks for the signature of ${address}` }
    }
  return undefined
}

/** The accounts of the mailbox's process instruction, in its order. The lists must have passed `refusalOf`. */
export function processAccounts(parts: ProcessParts, identity: Address | undefined): CallAccount[] {
  const plain = (account: ListedAccount): CallAccount =>
    (account.writable ? writable : readOnly)(account.address)
  const forIsm = (account: ListedAccount): CallAccount =>
    account.signer && account.address === identity
      ? { address: account.address, role: AccountRole.READONLY_SIGNER }
      : plain(account)
  return [
    { address: PAYER, role: AccountRole.WRITABLE_SIGNER },
    readOnly(SYSTEM_PROGRAM),
    writable(parts.inbox),
    readOnly(parts.authority),
    writable(parts.delivery),
    ...parts.ismGetter.map(plain),
    readOnly(NOOP_PROGRAM),
    readOnly(parts.ism),
    ...parts.verify.map(forIsm),
    readOnly(parts.recipient),
    ...withReadOnlyMint(parts.recipient, parts.handle).map(plain),
  ]
}
