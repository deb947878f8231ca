import { spawn } from 'node:child_process'
import { mkdtempSync, realpathSync } from 'node:fs'
import type { Socket } from 'node:net'
import { join } from 'node:path'

// A watchdog shell cleans up after this process. Each line that it reads lists the process groups that are
// running. Its input closes when this process ends, even by SIGKILL, which no exit handler would see. It then
// kills those groups and removes the temporary folder.
const SCRIPT = `
while read -r line; do groups=$line; done
for group in $groups; do kill -s KILL -- "-$group"; done
rm -rf "$1" || { sleep 1; rm -rf "$1"; }`

interface Watchdog {
  input: Socket
  folder: string
}

const groups = new Set<number>()
let running: Watchdog | undefined

function watchdog(): Watchdog {
  if (running) return running
  // macOS's own temporary folder is so deep that a Unix socket in it exceeds the path limit.
  const folder = realpathSync(mkdtempSync('/tmp/ferry-devnet-'))
  const shell = spawn('/bin/sh', ['-c', SCRIPT, 'watchdog', folder], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  })
  shell.unref()
  running = { input: (shell.stdin as Socket).unref(), folder }
  return running
}

/** Returns whether the group had any member. */
function signalGroup(group: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(-group, signal)
  } catch {
    return false
  }
}

/** Forgets the groups that have ended, since the system may give their ids to others. */
export function refreshGroups(): void {
  for (const group of groups) if (!signalGroup(group, 0)) groups.delete(group)
  watchdog().input.write(`${[...groups].join(' ')}\n`)
}

/** Has a process group killed when this process ends. */
export function killGroupOnExit(group: number): void {
  groups.add(group)
  refreshGroups()
}

/** Kills what is left of a group that `killGroupOnExit` was given. */
export function killGroup(group: number): void {
  refreshGroups()
  if (groups.has(group)) signalGroup(group, 'SIGKILL')
}

/** A new folder that is removed when this process ends. */
export function tempFolder(label: string): string {
  return mkdtempSync(join(watchdog().folder, `${label}-`))
}
