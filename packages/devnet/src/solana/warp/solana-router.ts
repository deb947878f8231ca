import { type Field, option, uint, vec } from '../borsh.ts'
import { SOL } from '../cluster.ts'
import type { HyperlaneChain } from '../hyperlane/core.ts'
import { OWN_INSTRUCTION } from '../hyperlane/isms.ts'
import { dispatchAccount } from '../hyperlane/mailbox.ts'
import { type AccountMeta, type Instruction, instruction, signer, writable } from '../instructions.ts'
import { hyperlaneAddress, keypair, NOOP_PROGRAM, type Pubkey, pubkey, SYSTEM_PROGRAM } from '../keys.ts'
import { publishedProgram } from '../programs/published.ts'
import { DECIMALS, STARTING_AMOUNT, type WarpKind, type WarpRouter } from './router.ts'
import * as spl from './spl-token.ts'

type Accounts = (Pubkey | AccountMeta)[]

export interface SolanaRouter extends WarpRouter, Pubkey {
  /** A native route has none. */
  readonly mint: spl.Mint | undefined
  /** Pays the rent of recipients' new token accounts. It starts with one SOL. */
  readonly ataPayer: Pubkey
  /** With no ISM, it uses the mailbox's default. */
  setIsm(ism?: Pubkey): void
}

/** What differs between the three programs. */
interface Token {
  mint?: spl.Mint
  transferAccounts: Accounts
}

interface TokenSetUp {
  chain: HyperlaneChain
  ataPayer: Pubkey
  accountOf(name: string): Promise<Pubkey>
  init(accounts: Accounts): Instruction
}

/** Each transfer from Solana pays the paymaster for this much. */
export const DESTINATION_GAS = 64_000n
const INSTRUCTION = { init: 0, transferRemote: 1, enroll: 2, setDestinationGas: 4, setIsm: 5 }
const PROGRAMS = {
  native: 'tokenNative',
  synthetic: 'tokenSynthetic',
  collateral: 'tokenCollateral',
} as const
const RENT_SYSVAR = pubkey('SysvarRent111111111111111111111111111111111')

const TOKENS: Record<WarpKind, (setUp: TokenSetUp) => Promise<Token>> = {
  async native({ chain, accountOf, init }) {
    const collateral = await accountOf('native_collateral')
    chain.setUp(init([writable(collateral)]))
    chain.setBalance(collateral, (await chain.balance(collateral)) + STARTING_AMOUNT)
    return { transferAccounts: [SYSTEM_PROGRAM, writable(collateral)] }
  },

  /** Only the program can mint, so nobody starts with any. */
  async synthetic({ chain, ataPayer, accountOf, init }) {
    const mint = { ...(await accountOf('mint')), tokenProgram: spl.TOKEN_2022_PROGRAM }
    chain.setUp(
      init([writable(mint), writable(ataPayer)]),
      spl.initializeMetadataPointer(mint, chain.owner),
      spl.initializeMint(mint, DECIMALS, mint),
    )
    const source = await spl.associatedAccount(mint, chain.owner)
    return { mint, transferAccounts: [mint.tokenProgram, writable(mint), writable(source)] }
  },

  async collateral({ chain, ataPayer, accountOf, init }) {
    const mint = spl.createMint(chain, DECIMALS)
    const escrow = await accountOf('escrow')
    chain.setUp(init([mint.tokenProgram, mint, RENT_SYSVAR, writable(escrow), writable(ataPayer)]))
    const source = await spl.openAssociatedAccount(chain, mint, chain.owner)
    for (const account of [source, escrow]) spl.mintTo(chain, mint, account, STARTING_AMOUNT)
    return { mint, transferAccounts: [mint.tokenProgram, writable(mint), writable(source), writable(escrow)] }
  },
}

export async function deploySolanaRouter(chain: HyperlaneChain, kind: WarpKind): Promise<SolanaRouter> {
  const { mailbox, interchainGasPaymaster: paymaster } = chain
  const owner = signer(chain.owner)
  const program = chain.addProgram(publishedProgram(PROGRAMS[kind]))
  const call = (accounts: Accounts, ...data: Field[]): Instruction =>
    instruction(program, accounts, OWN_INSTRUCTION, data)
  const accountOf = (name: string): Promise<Pubkey> => hyperlaneAddress(program, 'hyperlane_token', name)
  const storage = await hyperlaneAddress(program, 'hyperlane_message_recipient', 'handle', 'account_metas')
  const authority = await hyperlaneAddress(program, 'hyperlane_dispatcher', 'dispatch_authority')
  const ataPayer = await accountOf('ata_payer')

  const settings = [mailbox, option(undefined), option([paymaster.program, 0, paymaster]), DECIMALS, DECIMALS]
  const init = (accounts: Accounts): Instruction =>
    call(
      [SYSTEM_PROGRAM, writable(storage), writable(authority), owner, ...accounts],
      INSTRUCTION.init,
      settings,
    )
  const { mint, transferAccounts } = await TOKENS[kind]({ chain, ataPayer, accountOf, init })
  chain.setBalance(ataPayer, SOL)

  return {
    ...program,
    domainId: chain.domainId,
    mint,
    ataPayer,
    setIsm: (ism) => chain.setUp(call([writable(storage), owner], INSTRUCTION.setIsm, option(ism))),

    async enroll({ domainId, address }) {
      const accounts = [SYSTEM_PROGRAM, writable(storage), owner]
      const domain = uint(32, domainId)
      paymaster.price(domainId)
      chain.setUp(
        call(accounts, INSTRUCTION.enroll, domain, option(pubkey(address))),
        call(accounts, INSTRUCTION.setDestinationGas, vec([[domain, option(uint(64, DESTINATION_GAS))]])),
      )
    },

    async transfer({ domainId }, { address }, amount) {
      const unique = keypair()
      const accounts = [
        ...[SYSTEM_PROGRAM, NOOP_PROGRAM, storage, mailbox, writable(mailbox.outbox), authority],
        ...[owner, signer(unique), writable(await dispatchAccount(mailbox, unique))],
        paymaster.program,
        ...[paymaster.programData, await paymaster.paymentAccount(unique), paymaster].map(writable),
        ...transferAccounts,
      ]
      const data = [INSTRUCTION.transferRemote, uint(32, domainId), pubkey(address), uint(256, amount)]
      return chain.sendMessage(call(accounts, data))
    },

    balanceOf: async ({ address }) =>
      mint ? spl.tokenBalance(chain, mint, pubkey(address)) : chain.balance(pubkey(address)),
  }
}
