import type { Dialect } from '../rpc/dialect.ts'
import { classify, revertDataOf } from './error-wordings.ts'
import { readNumber } from './replies.ts'

export const EVM_DIALECT: Dialect = {
  chainId: { method: 'eth_chainId', params: [], read: (reply) => `${readNumber(reply)}` },
  wrongChain: (reported, expected) => `reports chain id ${reported}, not ${expected}`,
  height: { method: 'eth_blockNumber', params: [], read: readNumber },
  classify,
  revertData: revertDataOf,
}
