import { type Hex, hexToBytes } from '@ferry/codec'
import { AccountRole, generateKeyPairSigner, getU32Encoder, getU64Encoder } from '@solana/kit'
import type { SolanaChain } from '../../../../chains/solana/chain.ts'
import { SYSTEM_PROGRAM, toAddress, toHex } from '../../../../chains/solana/ids.ts'
import { callOf } from '../../../../chains/solana/submitter/call.ts'
import type { Call } from '../../../../core/record.ts'
import type { DispatchQuote, OutgoingMessage } from '../../contracts.ts'
import {
  dispatchAddress,
  NOOP_PROGRAM,
  outboxAddress,
  paymentAddress,
  paymentCounterAddress,
} from '../addresses.ts'
import { readGasOracle, readOutbox } from './layouts.ts'
import { findPaymaster, lamportsFor } from './paymaster.ts'

const OUTBOX_DISPATCH = 4
const PAY_FOR_GAS = 3
/** The program has no default of its own. This is that of the EVM paymaster. */
const DEFAULT_GAS = 50_000n
const { READONLY, READONLY_SIGNER, WRITABLE, WRITABLE_SIGNER } = AccountRole

const u32 = (value: number): Uint8Array => Uint8Array.from(getU32Encoder().encode(value))
const u64 = (value: bigint): Uint8Array => Uint8Array.from(getU64Encoder().encode(value))

async function dispatchCall(
  { config: { mailbox } }: SolanaChain,
  draft: OutgoingMessage,
  from: Hex,
): Promise<Call> {
  const unique = await generateKeyPairSigner()
  const body = hexToBytes(draft.body)
  const sender = { address: toAddress(from), role: WRITABLE_SIGNER }
  const accounts = [
    { address: await outboxAddress(mailbox), role: WRITABLE },
    sender,
    { address: SYSTEM_PROGRAM, role: READONLY },
    { address: NOOP_PROGRAM, role: READONLY },
    sender,
    { address: unique.address, role: READONLY_SIGNER },
    { address: await dispatchAddress(mailbox, toHex(unique.address)), role: WRITABLE },
  ]
  const fields = [
    hexToBytes(from),
    u32(draft.destination),
    hexToBytes(draft.recipient),
    u32(body.length),
    body,
  ]
  const data = Buffer.concat([Uint8Array.of(OUTBOX_DISPATCH), ...fields])
  return callOf([{ programAddress: toAddress(mailbox), accounts, data }], [unique])
}

interface Purchase {
  program: Hex
  destination: number
  gas: bigint
  from: Hex
}

async function paymentCall(
  { config }: SolanaChain,
  { program, destination, gas, from }: Purchase,
  id: Hex,
): Promise<Call> {
  const unique = await generateKeyPairSigner()
  const accounts = [
    { address: SYSTEM_PROGRAM, role: READONLY },
    { address: toAddress(from), role: WRITABLE_SIGNER },
    { address: await paymentCounterAddress(program), role: WRITABLE },
    { address: unique.address, role: READONLY_SIGNER },
    { address: await paymentAddress(program, toHex(unique.address)), role: WRITABLE },
    { address: toAddress(config.interchainGasPaymaster), role: WRITABLE },
  ]
  const data = Buffer.concat([Uint8Array.of(PAY_FOR_GAS), hexToBytes(id), u32(destination), u64(gas)])
  return callOf([{ programAddress: toAddress(program), accounts, data }], [unique])
}

/** The mailbox's fee and the paymaster's, and the calls that pay them. Without `from`, only the fee means anything. */
export async function quoteDispatch(
  chain: SolanaChain,
  draft: OutgoingMessage,
  sender: Hex | undefined,
): Promise<DispatchQuote> {
  const from = sender ?? toHex(SYSTEM_PROGRAM)
  const { destination, gas = DEFAULT_GAS } = draft
  const [outbox, paymaster, call] = await Promise.all([
    outboxAddress(chain.config.mailbox).then((address) => chain.account(address)),
    findPaymaster(chain),
    dispatchCall(chain, draft, from),
  ])
  if (!outbox) return { ok: false, problem: 'it has no outbox' }
  const { protocolFee } = readOutbox(outbox.data)
  if (gas === 0n || (!paymaster && draft.gas === undefined)) return { ok: true, fee: protocolFee, call }

  const unpaid = 'To pay for no gas, give --gas 0'
  if (gas >= 2n ** 64n) return { ok: false, problem: 'its paymaster takes less than 2^64 gas' }
  if (!paymaster || 'problem' in paymaster)
    return { ok: false, problem: `${paymaster?.problem ?? 'It has no interchainGasPaymaster'}. ${unpaid}` }
  const oracle = readGasOracle(paymaster.data, destination)
  if (!oracle)
    return { ok: false, problem: `its paymaster has no gas price for domain ${destination}. ${unpaid}` }
  const purchase = { program: paymaster.program, destination, gas, from }
  return {
    ok: true,
    fee: protocolFee + lamportsFor(gas, oracle),
    call,
    payment: (id) => paymentCall(chain, purchase, id),
  }
}
