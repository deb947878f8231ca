import { setFlagsFromString } from 'node:v8'

/** On a large host, V8 lets garbage grow the heap to four times what is in use. This has it collect at twice. */
const COLLECT_SOONER = '--heap-growing-percent=100'
/**
 * Node 20 optimizes a function after so few calls that compiling takes a third of the CPU of a first burst. Later
 * versions wait longer by themselves, and do not know this flag.
 */
const OPTIMIZE_LATER = '--interrupt-budget=300000'
/** The only WebAssembly is the HTTP client's parser. Optimizing it takes 25 MB, and more CPU than it saves. */
const PLAIN_WASM = ['--no-wasm-tier-up', '--no-wasm-dynamic-tiering']

/** V8 grows its young generation when objects survive in it. All that a start loads survives, and would grow it to 32 MB. */
export function allowYoungGenerationGrowth(allowed: boolean): void {
  setFlagsFromString(`--semi-space-growth-factor=${allowed ? 2 : 1}`)
}

/** Must run before the relayer's modules are loaded. */
export function tuneV8(): void {
  for (const flag of [COLLECT_SOONER, ...PLAIN_WASM]) setFlagsFromString(flag)
  if (process.versions.node.startsWith('20.')) setFlagsFromString(OPTIMIZE_LATER)
  allowYoungGenerationGrowth(false)
}
