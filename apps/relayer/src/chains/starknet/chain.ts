import type { Hex } from '@ferry/codec'
import { ReadCache } from '@ferry/io/read-cache'
import type { BlockRef } from '../../core/block.ts'
import type { Call } from '../../core/record.ts'
import { isRpcError, RpcError } from '../../core/rpc-error.ts'
import type { Logger } from '../../support/log.ts'
import type { RequestObserver, Transport } from '../rpc/endpoint.ts'
import { EndpointPool, type Member } from '../rpc/endpoint-pool.ts'
import { Heads } from '../rpc/heads.ts'
import { type Query, Rpc } from '../rpc/rpc.ts'
import { describeRevert, NO_CONTRACT, STARKNET_DIALECT } from './dialect.ts'
import type { Contracts } from './events.ts'
import { callOf, type Decoder, decode, toRpc, unpack } from './felts.ts'
import { type Block, type Receipt, readBlock, readFelt, readFelts, readHash, readReceipt } from './replies.ts'
import type { Account, StarknetConfig } from './settings.ts'
import { Versions } from './versions.ts'

const DEPLOYED_MS = 3_600_000
/** Long enough for the simulations of one pass. */
const NONCE_MS = 5_000

export type ViewResult = { ok: true; felts: bigint[] } | { ok: false; revert: Hex }

export const blockId = (block: number | string): unknown =>
  typeof block === 'number' ? { block_number: block } : block

/** Turns one kind of failure into `undefined`. */
const unless =
  (isExpected: (error: RpcError) => boolean) =>
  (error: unknown): undefined => {
    if (!isRpcError(error) || !isExpected(error)) throw error
  }
const unlessUnknown = unless(({ kind }) => kind === 'unknown-block')
const unlessUndeployed = unless(({ revertData }) => revertData === NO_CONTRACT)

/** One Starknet chain's RPC, for its driver and for Hyperlane's contracts. A failed request throws an `RpcError`. */
export class StarknetChain {
  readonly config: StarknetConfig
  readonly name: string
  readonly rpc: Rpc
  readonly heads: Heads<Block>
  readonly versions: Versions
  readonly pollIntervalMs: number
  /** The highest block that each endpoint has shown. */
  readonly reached = new WeakMap<Member, number>()
  /** Known once the driver has connected. */
  chainId = 0n
  /** Empty until the driver has opened them. */
  signers: readonly Account[] = []
  /** What the protocol indexes here. */
  contracts: Contracts | undefined
  /** Some account that is known to exist, for a simulation by a process that has none. */
  anyAccount: () => Promise<Hex | undefined> = async () => undefined
  readonly #deployed = new ReadCache<boolean>({ max: 10_000, ttl: DEPLOYED_MS, keeps: (exists) => exists })
  readonly #nonces = new ReadCache<{ nonce: number | undefined }>({ max: 1_000, ttl: NONCE_MS })

  constructor(config: StarknetConfig, log: Logger, observe?: RequestObserver, transport?: Transport) {
    const pool = new EndpointPool(
      config,
      STARKNET_DIALECT,
      log.child({ chain: config.name }),
      observe,
      transport,
    )
    this.config = config
    this.name = config.name
    this.rpc = new Rpc(pool, config.rpcConsensusType)
    this.heads = new Heads(this.rpc, config, (block) => this.#blockQuery(block))
    this.versions = new Versions(pool, config.name)
    this.pollIntervalMs = this.heads.pollIntervalMs
  }

  #blockQuery(block: number | string): Query<Block | undefined> {
    const request = { method: 'starknet_getBlockWithTxHashes', params: [blockId(block)] }
    return {
      ...request,
      // Where other kinds of node answer null, these give an error.
      exchange: (ask) => ask(request).catch(unlessUnknown),
      read: (reply, from) => {
        const found = reply === undefined ? undefined : readBlock(reply)
        if (found) this.reached.set(from, Math.max(found.number, this.reached.get(from) ?? 0))
        return found
      },
    }
  }

  async view({ to, data }: Pick<Call, 'to' | 'data'>, block: BlockRef = 'latest'): Promise<ViewResult> {
    const [entry_point_selector, ...calldata] = unpack(data).map(toRpc)
    const params = [{ contract_address: toRpc(to), entry_point_selector, calldata }, blockId(block)]
    try {
      return { ok: true, felts: await this.rpc.query({ method: 'starknet_call', params, read: readFelts }) }
    } catch (error) {
      if (isRpcError(error, 'revert')) return { ok: false, revert: error.revertData }
      throw error
    }
  }

  /** A view that must answer. It is `undefined` only before its contract was deployed. */
  async read<T>(call: Call, decoder: Decoder<T>, block?: BlockRef): Promise<T | undefined> {
    const result = await this.view(call, block)
    const value = result.ok ? decode(result.felts, decoder) : undefined
    if (value !== undefined || (!result.ok && result.revert === NO_CONTRACT)) return value
    const why = result.ok ? 'its answer is malformed' : describeRevert(result.revert)
    throw new RpcError('other', `a view of ${call.to} on ${this.name} failed: ${why}`)
  }

  isDeployed(address: Hex): Promise<boolean> {
    const query = { method: 'starknet_getClassHashAt', params: ['latest', toRpc(address)], read: readFelt }
    return this.#deployed.get(
      address,
      async () => (await this.rpc.query(query).catch(unlessUndeployed)) !== undefined,
    )
  }

  /** `undefined` for an account that is not deployed. With `mayRemember`, a recent answer about the head will do. */
  async nonce(
    account: Hex,
    block: BlockRef | 'pre_confirmed',
    mayRemember = false,
  ): Promise<number | undefined> {
    const ask = (): Promise<number | undefined> =>
      this.rpc
        .query({
          method: 'starknet_getNonce',
          params: [blockId(block), toRpc(account)],
          read: (reply) => Number(readFelt(reply)),
          subjective: block === 'pre_confirmed',
        })
        .catch(unlessUndeployed)
    const head = this.heads.latest.block
    if (head?.number !== block) return ask()
    const read = async (): Promise<{ nonce: number | undefined }> => ({ nonce: await ask() })
    return (await this.#nonces.get(head.hash + account, read, !mayRemember)).nonce
  }

  async balance(account: Hex, block?: BlockRef): Promise<bigint> {
    const call = callOf(this.config.feeToken, 'balanceOf', [BigInt(account)])
    const balance = await this.read(call, (reader) => reader.u256(), block)
    if (balance !== undefined) return balance
    throw new RpcError('other', `there is no token at chains.${this.name}.nativeToken.denom`)
  }

  /** `undefined` too for a transaction that no account sent, such as a message from L1. */
  senderOf(hash: Hex): Promise<Hex | undefined> {
    // By name, because a node may refuse a list that leaves out the optional flags.
    const request = { method: 'starknet_getTransactionByHash', params: { transaction_hash: toRpc(hash) } }
    return this.rpc.query({
      ...request,
      exchange: (ask) => ask({ ...request, priority: 'history' }).catch(unlessUnknown),
      read(reply) {
        const sender = (reply as { sender_address?: unknown } | null | undefined)?.sender_address
        return sender === undefined ? undefined : readHash(sender)
      },
      subjective: true,
      priority: 'history',
    })
  }

  receipt(hash: Hex): Promise<Receipt | undefined> {
    const request = { method: 'starknet_getTransactionReceipt', params: [toRpc(hash)] }
    return this.rpc.query({
      ...request,
      exchange: (ask) => ask(request).catch(unlessUnknown),
      read: readReceipt,
    })
  }
}
