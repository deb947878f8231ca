// A validator takes programs only at genesis or through many transactions, so its genesis has spare copies of each.
import { createHash } from 'node:crypto'
import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pack, uint } from '../borsh.ts'
import { SOL } from '../cluster.ts'
import { ismProgram, RECIPIENT_CALL, recipientProgram } from '../hyperlane/stand-ins.ts'
import type { LookupTable } from '../instructions.ts'
import { type Keypair, keypair, NOOP_PROGRAM, type Pubkey, pubkey } from '../keys.ts'
import { LOOKUP_TABLE_PROGRAM, lookupTableData } from '../ledger/lookup-tables.ts'
import type { AccountState } from '../ledger/vm.ts'
import { type ProgramName, publishedProgram } from '../programs/published.ts'
import { scriptedProgram } from '../programs/scripted.ts'

export type Behaviour = 'accepts' | 'reverts' | 'costly'

/** A recipient that cannot be replaced, and so behaves as the balance of its `control` account says. */
export interface ControlledRecipient extends Pubkey {
  readonly control: Keypair
}

export const CONTROL_BALANCES: Record<Behaviour, bigint> = { accepts: 0n, reverts: SOL, costly: 2n * SOL }

/** It holds all of the validator's SOL at first. */
export const TREASURY: Keypair = keypair('Solana treasury')

const UPGRADEABLE_LOADER = 'BPFLoaderUpgradeab1e11111111111111111111111'
const LOADER_STATE = { program: 2, programData: 3 }
const PROGRAM_DATA_HEADER_SIZE = 45
const PROGRAMS: readonly ProgramName[] = [
  'mailbox',
  'igp',
  'validatorAnnounce',
  'multisigIsm',
  'tokenNative',
  'tokenSynthetic',
  'tokenCollateral',
]
const COPIES = 64
const RECIPIENTS = 128
/** More than the rent of the largest program. */
const LAMPORTS = 100n * SOL

const digest = (value: string | Uint8Array): Buffer => createHash('sha256').update(value).digest()
const addressOf = (label: string): Pubkey => pubkey(digest(label))
const labelOf = (elf: Uint8Array): string => digest(elf).toString('hex')
const recipientLabel = (trusting: boolean): string => (trusting ? 'trusting-recipient' : 'recipient')

const ACCEPTING_ISM = addressOf('accepting ISM')

export const GENESIS_TABLE: LookupTable = {
  ...addressOf('lookup table'),
  entries: [addressOf('entry 0'), addressOf('entry 1')],
}

function recipientNamed(name: string): ControlledRecipient {
  return { ...addressOf(name), control: keypair(name) }
}

function controlledProgram({ control }: ControlledRecipient, trusting: boolean): Buffer {
  const byBalance = [
    { lamports: CONTROL_BALANCES.reverts, error: 7 },
    { lamports: CONTROL_BALANCES.costly, burn: 600_000 },
  ]
  return recipientProgram({
    ism: trusting ? ACCEPTING_ISM : undefined,
    handleAccounts: [{ account: control }],
    replies: { [`${RECIPIENT_CALL}handle`]: { byBalance } },
  })
}

const namesOf = (label: string, count: number): string[] =>
  Array.from({ length: count }, (_, n) => `${label}-${n}`)

/** The copies share one account of code, which keeps the genesis and each snapshot small. */
function programAccounts(elf: Uint8Array, copies: readonly Pubkey[]): [Pubkey, AccountState][] {
  const code = addressOf(labelOf(elf))
  const common = { lamports: LAMPORTS, owner: UPGRADEABLE_LOADER }
  const header = Buffer.concat([uint(32, LOADER_STATE.programData)], PROGRAM_DATA_HEADER_SIZE)
  const program = { ...common, data: pack(uint(32, LOADER_STATE.program), code), executable: true }
  return [
    [code, { ...common, data: pack(header, elf), executable: false }],
    ...copies.map((copy): [Pubkey, AccountState] => [copy, program]),
  ]
}

function genesisAccounts(): [Pubkey, AccountState][] {
  const published = PROGRAMS.map(publishedProgram).flatMap((elf) =>
    programAccounts(elf, namesOf(labelOf(elf), COPIES).map(addressOf)),
  )
  const recipients = [false, true].flatMap((trusting) =>
    namesOf(recipientLabel(trusting), RECIPIENTS)
      .map(recipientNamed)
      .flatMap((recipient) => programAccounts(controlledProgram(recipient, trusting), [recipient])),
  )
  const table = { owner: LOOKUP_TABLE_PROGRAM, data: lookupTableData(GENESIS_TABLE.entries) }
  return [
    ...published,
    ...recipients,
    ...programAccounts(scriptedProgram({}), [NOOP_PROGRAM]),
    ...programAccounts(ismProgram({}), [ACCEPTING_ISM]),
    [GENESIS_TABLE, { ...table, lamports: LAMPORTS, executable: false }],
  ]
}

/** Writes the files that `--account-dir` reads, and gives their folder. */
export function writeGenesis(folder: string): string {
  const accounts = join(folder, 'accounts')
  mkdirSync(accounts)
  for (const [{ base58 }, { lamports, data, ...state }] of genesisAccounts()) {
    const encoded = { lamports: Number(lamports), data: [data.toString('base64'), 'base64'], rentEpoch: 0 }
    const entry = { pubkey: base58, account: { ...state, ...encoded } }
    writeFileSync(join(accounts, `${base58}.json`), JSON.stringify(entry))
  }
  return accounts
}

/** The first name that no process has taken. A file of that name marks it. */
function claim(folder: string, label: string, count: number): string {
  for (const name of namesOf(label, count)) {
    try {
      writeFileSync(join(folder, name), '', { flag: 'wx' })
      return name
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error
    }
  }
  throw new Error(`All ${count} copies of a program are in use. Put more in the validator's genesis.`)
}

/** A copy of a published program that nobody has used. */
export function claimProgram(folder: string, elf: Uint8Array): Pubkey {
  if (!PROGRAMS.some((name) => publishedProgram(name) === elf))
    throw new Error(`The validator's genesis has only these programs: ${PROGRAMS.join(', ')}.`)
  return addressOf(claim(folder, labelOf(elf), COPIES))
}

export function claimRecipient(folder: string, trusting: boolean): ControlledRecipient {
  return recipientNamed(claim(folder, recipientLabel(trusting), RECIPIENTS))
}
