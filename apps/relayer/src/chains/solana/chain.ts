import { type Hex, hexToBytes } from '@ferry/codec'
import { sleep } from '@ferry/io/timing'
import { type Address, createKeyPairSignerFromPrivateKeyBytes, type KeyPairSigner } from '@solana/kit'
import { z } from 'zod'
import { isRpcError, RpcError } from '../../core/rpc-error.ts'
import type { Logger } from '../../support/log.ts'
import type { RequestObserver } from '../rpc/endpoint.ts'
import { EndpointPool } from '../rpc/endpoint-pool.ts'
import { type Query, Rpc } from '../rpc/rpc.ts'
import { SOLANA_DIALECT } from './dialect.ts'
import { GroupedAccounts } from './grouped-accounts.ts'
import { toAddress, toHex } from './ids.ts'
import { MOST_ACCOUNTS, NodeLimits } from './limits.ts'
import {
  type Account,
  type AtSlot,
  accountReply,
  type Commitment,
  lamportsReply,
  readReply,
  slotReply,
} from './replies.ts'
import type { AccountSource } from './sequences.ts'
import type { SolanaConfig } from './settings.ts'
import { SlotWatch } from './slot-watch.ts'

export interface RequestOptions
  extends Pick<Query<unknown>, 'subjective' | 'rotation' | 'maxBytes' | 'priority'> {
  /** An answer from before this slot is an `unknown-block` error, even from a node that ignores the parameter. */
  minContextSlot?: number
}

export interface AccountOptions extends RequestOptions {
  commitment: Commitment
  dataSlice?: { offset: number; length: number }
}

const POLL_INTERVAL_MS = 1_000
const LAG_PAUSES_MS = [50, 150, 400]
const contextReply = z.object({ context: z.object({ slot: slotReply }), value: z.unknown() })

interface SolanaSigner {
  /** The public key, as Ferry stores it. `key.address` is the same in base58. */
  address: Hex
  key: KeyPairSigner
}

async function signerFromSeed(seed: Hex): Promise<SolanaSigner> {
  const key = await createKeyPairSignerFromPrivateKeyBytes(hexToBytes(seed))
  return { address: toHex(key.address), key }
}

/**
 * One URL often has many nodes behind it, so an answer from one that lags is asked for again. Such a node either says
 * that it is behind, or leaves out something that must be there, which `isCurrent` tells. The last answer stands.
 */
async function askPastLag<T>(
  ask: () => Promise<T>,
  isCurrent: (answer: T) => boolean = () => true,
): Promise<T> {
  for (const pauseMs of LAG_PAUSES_MS) {
    try {
      const answer = await ask()
      if (isCurrent(answer)) return answer
    } catch (error) {
      if (!isRpcError(error, 'unknown-block')) throw error
    }
    await sleep(pauseMs)
  }
  return ask()
}

/** One Solana chain's RPC, for its driver and for protocols that read its programs. A failed request throws an `RpcError`. */
export class SolanaChain {
  readonly config: SolanaConfig
  readonly name: string
  readonly log: Logger
  readonly rpc: Rpc
  readonly observe: RequestObserver | undefined
  /** For loops that have work to follow. The indexer of a quiet chain polls more slowly. */
  readonly pollIntervalMs: number
  readonly slots: Record<Commitment, SlotWatch>
  /** What is indexed here. The protocol sets it when it is built. */
  source: AccountSource = { scope: null, sequences: async () => [], polled: () => undefined }
  /** Unset until `openSigners` has passed. */
  signers: readonly SolanaSigner[] = []
  identity: SolanaSigner | undefined
  readonly limits = new NodeLimits()
  readonly #grouped: Record<Commitment, GroupedAccounts>

  constructor(config: SolanaConfig, log: Logger, observe?: RequestObserver) {
    this.config = config
    this.name = config.name
    this.log = log.child({ chain: config.name })
    this.observe = observe
    // The config's `chainId` is a number from Hyperlane's registry, which no node knows.
    const pool = new EndpointPool({ ...config, chainId: undefined }, SOLANA_DIALECT, this.log, observe)
    this.rpc = new Rpc(pool, config.rpcConsensusType)
    this.pollIntervalMs = config.index.intervalMs ?? POLL_INTERVAL_MS
    const perCommitment = <T>(make: (commitment: Commitment) => T): Record<Commitment, T> => ({
      confirmed: make('confirmed'),
      finalized: make('finalized'),
    })
    this.slots = perCommitment((commitment) => new SlotWatch(() => this.#slot(commitment)))
    this.#grouped = perCommitment(
      (commitment) =>
        new GroupedAccounts(async (addresses) => (await this.accounts(addresses, { commitment })).value),
    )
  }

  async openSigners(): Promise<void> {
    const { signers, sealevel } = this.config
    this.signers = await Promise.all(signers.map(({ key }) => signerFromSeed(key)))
    this.identity = sealevel.identity && (await signerFromSeed(sealevel.identity))
  }

  /** A `shape` that gives `undefined` means "not found", and the next endpoint is asked. */
  request<T>(
    method: string,
    params: unknown[],
    shape: z.ZodType<T>,
    options?: RequestOptions & { isCurrent?(answer: T): boolean },
  ): Promise<T> {
    const read = (reply: unknown): T => readReply(method, shape, reply)
    return askPastLag(() => this.rpc.query({ ...options, method, params, read }), options?.isCurrent)
  }

  /** For a method that answers with a context. A quorum agrees on the value, and the slot is the lowest of theirs. */
  async requestAtSlot<T>(
    method: string,
    params: unknown[],
    shape: z.ZodType<T>,
    options?: RequestOptions,
  ): Promise<AtSlot<T>> {
    let slot = Number.POSITIVE_INFINITY
    const read = (reply: unknown): T => {
      const { context, value } = readReply(method, contextReply, reply)
      const lag = (options?.minContextSlot ?? 0) - context.slot
      if (lag > 0) throw new RpcError('unknown-block', `${method}: the node is ${lag} slots behind`)
      const parsed = readReply(method, shape, value)
      slot = Math.min(slot, context.slot)
      return parsed
    }
    const value = await askPastLag(() => this.rpc.query({ ...options, method, params, read }))
    return { slot, value }
  }

  /** One request, unless the node takes fewer accounts. Each is as of `slot` or later. */
  async accounts(
    addresses: readonly Address[],
    options: AccountOptions,
  ): Promise<AtSlot<(Account | undefined)[]>> {
    const { commitment, minContextSlot, dataSlice } = options
    const replies = await this.limits.accounts.inGroups(
      addresses,
      (group) => {
        const params = [group, { encoding: 'base64', commitment, minContextSlot, dataSlice }]
        const shape = z.array(accountReply.nullable()).length(group.length)
        return this.requestAtSlot('getMultipleAccounts', params, shape, options)
      },
      MOST_ACCOUNTS,
    )
    for (const { slot } of replies) this.slots[commitment].saw(slot)
    const value = replies.flatMap((reply) => reply.value.map((account) => account ?? undefined))
    return { slot: Math.min(...replies.map(({ slot }) => slot)), value }
  }

  /** A read that travels with the others of its tick. */
  account(address: Address, commitment: Commitment = 'confirmed'): Promise<Account | undefined> {
    return this.#grouped[commitment].read(address)
  }

  async balance(account: Hex): Promise<bigint> {
    const params = [toAddress(account), { commitment: 'confirmed' }]
    const { slot, value } = await this.requestAtSlot('getBalance', params, lamportsReply, {
      subjective: true,
    })
    this.slots.confirmed.saw(slot)
    return value
  }

  /** Honest nodes are rarely at one slot: under a quorum, take the highest that a majority has reached. */
  async #slot(commitment: Commitment): Promise<number> {
    const query = { ...SOLANA_DIALECT.height, params: [{ commitment }] }
    if (!this.rpc.needsQuorum) return this.rpc.query(query)
    const slots = await this.rpc.survey(query)
    return Math.min(...slots.sort((a, b) => b - a).slice(0, this.rpc.quorum))
  }
}
