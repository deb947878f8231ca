import { type Hex, textToHex, ZERO_BYTES32 } from '@ferry/codec'
import type { Answer } from '@ferry/ism'
import type { Frontier } from '@ferry/merkle'
import type { StarknetChain } from '../../../chains/starknet/chain.ts'
import { describeRevert } from '../../../chains/starknet/dialect.ts'
import type { Contracts, Subscription } from '../../../chains/starknet/events.ts'
import {
  bytes,
  callOf,
  decode,
  type FeltReader,
  NONE,
  selector,
  u256,
} from '../../../chains/starknet/felts.ts'
import type { Emitted } from '../../../chains/starknet/replies.ts'
import { after } from '../../../chains/starknet/submitter/invoke.ts'
import type { BlockRef } from '../../../core/block.ts'
import { type IndexedEvent, type OnChainCounts, TREE_SEQUENCE } from '../../../core/indexing/indexed-event.ts'
import { type Call, COMPLETION_FACT, type Completion } from '../../../core/record.ts'
import type { DispatchQuote, OutgoingMessage, SignedAnnouncement } from '../contracts.ts'
import { dispatchEvent, envelopeOf } from '../envelope.ts'
import { leafFact } from '../facts.ts'
import { NONCE_SEQUENCE } from '../names.ts'
import { readLocations, readMessage, readTree, readU32, readWord } from './wire.ts'

/** `Dispatch` starts with the sender, the destination and the recipient, which its message has too. */
const REPEATED_FELTS = 5
/** The mailbox takes its hooks' fees in this token, whose address is part of its code. */
const ETH: Hex = '0x049d36570d4e46f48e99674bd3fcc84644ddd6b96f7c741b1562b82f9e004dc7'

function readDispatch(data: FeltReader, { block, transaction }: Emitted, logIndex: number): IndexedEvent {
  for (let skipped = 0; skipped < REPEATED_FELTS; skipped++) data.felt()
  return dispatchEvent(envelopeOf(readMessage(data), block, transaction, logIndex))
}

function readInsertion(data: FeltReader, { block }: Emitted): IndexedEvent {
  const [id, index] = [readWord(data), readU32(data)]
  return { kind: 'fact', ...leafFact(id, { index, block }), position: { sequence: TREE_SEQUENCE, index } }
}

function readProcessId(data: FeltReader, { block, transaction }: Emitted): IndexedEvent {
  const value: Completion = { transaction, block }
  return { kind: 'fact', id: readWord(data), name: COMPLETION_FACT, value }
}

export async function readFrontier(chain: StarknetChain, block: BlockRef): Promise<Frontier | undefined> {
  const { merkleTreeHook } = chain.config
  return merkleTreeHook === ZERO_BYTES32
    ? undefined
    : chain.read(callOf(merkleTreeHook, 'tree'), readTree, block)
}

async function readCounts(chain: StarknetChain, block: number): Promise<OnChainCounts> {
  const { mailbox, merkleTreeHook } = chain.config
  const hasTree = merkleTreeHook !== ZERO_BYTES32
  const [nonce = 0, frontier] = await Promise.all([
    chain.read(callOf(mailbox, 'nonce'), readU32, block),
    readFrontier(chain, block),
  ])
  const counts = { [NONCE_SEQUENCE]: nonce }
  return hasTree ? { counts: { ...counts, [TREE_SEQUENCE]: frontier?.count ?? 0 }, frontier } : { counts }
}

export function indexedContracts(chain: StarknetChain, onAnnouncement: () => void): Contracts {
  const { mailbox, merkleTreeHook, validatorAnnounce } = chain.config
  const subscriptions: Subscription[] = [
    { from: mailbox, name: selector('Dispatch'), read: readDispatch },
    { from: mailbox, name: selector('ProcessId'), read: readProcessId },
    { from: merkleTreeHook, name: selector('InsertedIntoTree'), read: readInsertion },
    { from: validatorAnnounce, name: selector('ValidatorAnnouncement'), read: () => void onAnnouncement() },
  ]
  return { subscriptions, counts: (block) => readCounts(chain, block) }
}

export async function storageLocations(chain: StarknetChain, validator: Hex): Promise<Answer<string[]>> {
  const { validatorAnnounce } = chain.config
  const result = await chain.view(
    callOf(validatorAnnounce, 'get_announced_storage_locations', [1n, BigInt(validator)]),
  )
  const [value] = (result.ok && decode(result.felts, readLocations)) || []
  if (value) return { ok: true, value }
  const why = result.ok ? 'its answer is malformed' : describeRevert(result.revert)
  return { ok: false, problem: `The announcements at ${validatorAnnounce} cannot be read: ${why}` }
}

export function announceCall(
  { config }: StarknetChain,
  { validator, location, signature }: SignedAnnouncement,
): Call {
  const pieces = (
    textToHex(location)
      .slice(2)
      .match(/.{1,62}/g) ?? []
  ).map((piece) => BigInt(`0x${piece}`))
  const args = [BigInt(validator), BigInt(pieces.length), ...pieces, ...bytes(signature)]
  return callOf(config.validatorAnnounce, 'announce', args)
}

/** The hooks' fee for a message, and the call that pays it and dispatches the message. */
export async function quoteDispatch(chain: StarknetChain, draft: OutgoingMessage): Promise<DispatchQuote> {
  const { mailbox } = chain.config
  const message = [BigInt(draft.destination), ...u256(draft.recipient), ...bytes(draft.body)]
  const defaultHook = [NONE, NONE]
  const result = await chain.view(callOf(mailbox, 'quote_dispatch', [...message, ...defaultHook]))
  if (!result.ok) return { ok: false, problem: describeRevert(result.revert) }
  const fee = decode(result.felts, (reader) => reader.u256())
  if (fee === undefined) return { ok: false, problem: 'its answer is malformed' }
  const dispatch = callOf(mailbox, 'dispatch', [...message, ...u256(fee), ...defaultHook])
  const call =
    fee === 0n ? dispatch : after(callOf(ETH, 'approve', [BigInt(mailbox), ...u256(fee)]), dispatch)
  return { ok: true, fee, call, token: { decimals: 18, symbol: 'ETH', unit: 'wei' } }
}
