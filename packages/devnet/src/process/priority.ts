import { writeFileSync } from 'node:fs'

/** About a ninth of the usual share. */
const NICENESS = 10

/**
 * Linux shares the CPU equally among process sessions, and each child has its own. All test files are in one, and
 * they serve the validators and proxies that every child waits for, so a busy machine would starve them.
 */
export function yieldToTests(pid: number): void {
  try {
    writeFileSync(`/proc/${pid}/autogroup`, `${NICENESS}`)
  } catch {
    // The system does not schedule that way, or the child has ended.
  }
}
