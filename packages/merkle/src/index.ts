export * from './tree.ts'
export { verifyProof } from './verify.ts'
