import { setFlagsFromString } from 'node:v8'

/**
 * Node 20 optimizes a function after so few calls that compiling takes a third of the CPU of a first burst. Later
 * versions wait longer by themselves, and do not know this flag.
 */
const OPTIMIZE_LATER = '--interrupt-budget=300000'
/** The only WebAssembly is the HTTP client's parser. Optimizing it takes 25 MB, and more CPU than it saves. */
const PLAIN_WASM = ['--no-wasm-tier-up', '--no-wasm-dynamic-tiering']
/**
 * Left alone, V8 gives even an idle relayer a young generation of 32 MB, and lets garbage grow the rest to four times
 * what is in use. Room saves collections, so it is given only while there is work.
 */
const HEAP_GROWTH = {
  idle: ['--semi-space-growth-factor=1', '--heap-growing-percent=30'],
  busy: ['--semi-space-growth-factor=2', '--heap-growing-percent=100'],
}
const SAMPLE_MS = 250
/** Of one core. */
const BUSY_SHARE = 0.25

function setFlags(flags: readonly string[]): void {
  for (const flag of flags) setFlagsFromString(flag)
}

/** Must run before the relayer's modules are loaded. */
export function tuneV8(): void {
  setFlags([...PLAIN_WASM, ...HEAP_GROWTH.idle])
  if (process.versions.node.startsWith('20.')) setFlags([OPTIMIZE_LATER])
}

/** For a process that has started, since a start is busy too. */
export function growHeapWhileBusy(): void {
  let before = { cpu: process.cpuUsage(), at: performance.now(), isBusy: false }
  setInterval(() => {
    const { user, system } = process.cpuUsage(before.cpu)
    const at = performance.now()
    const isBusy = (user + system) / 1_000 > (at - before.at) * BUSY_SHARE
    // One busy sample may be only a scrape.
    setFlags(HEAP_GROWTH[isBusy && before.isBusy ? 'busy' : 'idle'])
    before = { cpu: process.cpuUsage(), at, isBusy }
  }, SAMPLE_MS).unref()
}
