import { compileOwnContracts } from '../../packages/devnet/src/contracts/compile.ts'

/**
 * Vitest's global set-up for system tests. The compiler blocks its process for seconds. Inside a test that would
 * also stop the validators and RPC proxies, which share the process, and Ferry would take them for dead.
 */
export function setup() {
  compileOwnContracts()
}
