// `@ferry/devnet/solana`. It is an entry of its own, so that tests without Solana do not load its libraries.
export { type Audit, type AuditedTransaction, carriedIds } from './audit.ts'
export * as borsh from './borsh.ts'
export { SolanaChain, type SolanaOptions } from './chain.ts'
export { SOL } from './cluster.ts'
export type { CompositeIsm, IsmNode } from './hyperlane/isms.ts'
export {
  deliveryAccount,
  deployMailbox,
  dispatch,
  processAuthority,
  type SolanaMessage,
} from './hyperlane/mailbox.ts'
export { ISM_CALL, RECIPIENT_CALL } from './hyperlane/stand-ins.ts'
export * from './instructions.ts'
export * from './keys.ts'
export { parseTransaction } from './ledger/transaction.ts'
export { SolanaOrigin } from './origin.ts'
export { RealChain, RealOrigin } from './real/chain.ts'
export { RealCluster } from './real/cluster.ts'
export { GENESIS_TABLE } from './real/genesis.ts'
export type { SolanaNode } from './rpc/node.ts'
export { startHelius } from './services/helius.ts'
export { JITO_TIP_ACCOUNTS, startJito } from './services/jito.ts'
export { registryWithRoute } from './warp/registry.ts'
export { deployWarpRoute } from './warp/route.ts'
export { DECIMALS, STARTING_AMOUNT, type WarpKind, type WarpRouter } from './warp/router.ts'
export { DESTINATION_GAS } from './warp/solana-router.ts'
