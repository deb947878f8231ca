import { spawn } from 'node:child_process'
import { mkdtempSync, realpathSync } from 'node:fs'
import type { Socket } from 'node:net'
import { join } from 'node:path'

// Each input line lists the live process groups. The input ends when this process does, even by
// SIGKILL, which no exit handler would see.
const SCRIPT = `
while read -r line; do groups=$line; done
for group in $groups; do kill -s KILL -- "-$group"; done
rm -rf "$1" || { sleep 1; rm -rf "$1"; }`

interface Reaper {
  input: Socket
  folder: string
}

const groups = new Set<number>()
let running: Reaper | undefined

function reaper(): Reaper {
  if (running) return running
  // macOS's own temporary folder is so deep that a Unix socket in it exceeds the path limit.
  const folder = realpathSync(mkdtempSync('/tmp/ferry-devnet-'))
  const shell = spawn('/bin/sh', ['-c', SCRIPT, 'reaper', folder], {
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
  reaper().input.write(`${[...groups].join(' ')}\n`)
}

/** Has a process group killed when this process ends. */
export function reapGroup(group: number): void {
  groups.add(group)
  refreshGroups()
}

/** Kills what is left of a group that `reapGroup` was given. */
export function killGroup(group: number): void {
  refreshGroups()
  if (groups.has(group)) signalGroup(group, 'SIGKILL')
}

/** A new folder that is removed when this process ends. */
export function tempFolder(label: string): string {
  return mkdtempSync(join(reaper().folder, `${label}-`))
}
