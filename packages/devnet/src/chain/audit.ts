import {
  type Address,
  decodeAbiParameters,
  type Hex,
  isAddressEqual,
  keccak256,
  type RpcBlock,
  type RpcTransaction,
  toEventSelector,
  toFunctionSelector,
} from 'viem'
import type { EvmNode } from './node.ts'

export interface AuditedTransaction {
  hash: Hex
  nonce: number
  blockNumber: number
  to: Address | null
  /** 0 is legacy, and 2 is EIP-1559. */
  type: number
  reverted: boolean
  gasLimit: bigint
  gasUsed: bigint
  effectiveGasPrice: bigint
  /** The ids of the messages that it tried to deliver, alone or in a batch. */
  carried: Hex[]
  /** The ids of the messages that it delivered. */
  delivered: Hex[]
}

export interface Audit {
  /** In nonce order. */
  transactions: AuditedTransaction[]
  count: number
  reverted: AuditedTransaction[]
  nonces: number[]
  gasUsed: bigint
  delivered: Hex[]
  /** Nonces still in the pool, whether they can be mined or wait behind a gap. */
  unmined: number[]
}

export const PROCESS_ID_TOPIC: Hex = toEventSelector('ProcessId(bytes32)')

const PROCESS_CALL = new RegExp(`${toFunctionSelector('process(bytes,bytes)').slice(2)}(?=0{62}40)`, 'g')

/** The ids of the messages that this calldata asks a mailbox to process, alone or in a batch. */
export function carriedIds(input: Hex): Hex[] {
  return [...input.matchAll(PROCESS_CALL)].map(({ 0: selector, index }) => {
    const parameters: Hex = `0x${input.slice(index + selector.length)}`
    return keccak256(decodeAbiParameters([{ type: 'bytes' }, { type: 'bytes' }], parameters)[1])
  })
}

async function auditTransaction(evm: EvmNode, transaction: RpcTransaction): Promise<AuditedTransaction> {
  const receipt = await evm.receipt(transaction.hash)
  return {
    hash: transaction.hash,
    nonce: Number(transaction.nonce),
    blockNumber: Number(receipt.blockNumber),
    to: transaction.to,
    type: Number(transaction.type),
    reverted: receipt.status !== 'success',
    gasLimit: BigInt(transaction.gas),
    gasUsed: receipt.gasUsed,
    effectiveGasPrice: receipt.effectiveGasPrice,
    carried: carriedIds(transaction.input),
    delivered: receipt.logs.flatMap(({ topics: [topic, id] }) =>
      topic === PROCESS_ID_TOPIC && id ? [id] : [],
    ),
  }
}

export async function auditSender(evm: EvmNode, sender: Address, fromBlock: number): Promise<Audit> {
  const transactions: AuditedTransaction[] = []
  const head = await evm.blockNumber()
  for (let height = fromBlock; height <= head; height++) {
    const block = await evm.rpc<RpcBlock<'latest', true>>('eth_getBlockByNumber', [BigInt(height), true])
    const own = block.transactions.filter(({ from }) => isAddressEqual(from, sender))
    for (const transaction of own) transactions.push(await auditTransaction(evm, transaction))
  }
  return {
    transactions,
    count: transactions.length,
    reverted: transactions.filter(({ reverted }) => reverted),
    nonces: transactions.map(({ nonce }) => nonce),
    gasUsed: transactions.reduce((total, { gasUsed }) => total + gasUsed, 0n),
    delivered: transactions.flatMap(({ delivered }) => delivered),
    unmined: (await evm.node.pooledNonces(sender)).sort((a, b) => a - b),
  }
}
