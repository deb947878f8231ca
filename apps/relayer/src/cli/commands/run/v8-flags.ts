/** On a large host, V8 lets garbage grow the heap to four times what is in use. This has it collect at twice. */
const COLLECT_SOONER = '--heap-growing-percent=100'
/**
 * Node 20 optimizes a function after so few calls that compiling takes a third of the CPU of a first burst. Later
 * versions wait longer by themselves, and do not know this flag.
 */
const OPTIMIZE_LATER = '--interrupt-budget=300000'

export const v8FlagsFor = (nodeVersion: string): string[] =>
  nodeVersion.startsWith('20.') ? [COLLECT_SOONER, OPTIMIZE_LATER] : [COLLECT_SOONER]
