export type { Testbed as Rig } from './testbed.ts'
