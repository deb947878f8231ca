// All but `verifyProof`. The relayer's bundle takes this for the index, or it would load `merkletreejs` at its start.
export { completeNodes } from './complete-nodes.ts'
export { frontierNodes, frontierRoot } from './frontier.ts'
export { TREE_DEPTH } from './geometry.ts'
export { IncrementalTree } from './incremental-tree.ts'
export { MemoryNodeStore } from './memory-node-store.ts'
export type { Frontier, NodePosition, NodeReader, TreeNode } from './node-store.ts'
export { type Proof, proveLeaf, rootAt } from './prove.ts'
