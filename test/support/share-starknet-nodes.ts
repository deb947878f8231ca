import { shareNodes } from '../../packages/devnet/src/starknet/shared-nodes.ts'

/** Each takes about 8 CPU-seconds to start, and 400 MB. A test that finds none free waits. */
const NODES = 5

export function setup(): Promise<() => Promise<void>> {
  return shareNodes(NODES)
}
