import { type ChildProcess, spawn } from 'node:child_process'
import { createInterface } from 'node:readline'
import { setTimeout as sleep } from 'node:timers/promises'
import { AbortWaitError, type WaitOptions, waitFor } from '../wait.ts'
import { killGroup, killGroupOnExit, refreshGroups } from './cleanup.ts'
import { yieldToTests } from './priority.ts'

/** `undefined` removes a variable. */
export type Environment = Record<string, string | undefined>

export interface ChildOptions {
  env?: Environment
  cwd?: string
  onLine?: (line: string) => void
  /** It serves every test and keeps time, so it gets no lower priority than they have. */
  isShared?: boolean
}

export interface Outcome {
  /** `null` when a signal ended the process. */
  code: number | null
  stdout: string
  stderr: string
}

/** Settings, credentials and proxies of the person who runs the tests, which would change what a child does. */
const NOT_INHERITED =
  /^(HYP_|CONFIG_FILES$|FERRY_|AWS_|GOOGLE_|GCS_|STORAGE_EMULATOR_HOST$|ANVIL_|VITEST|\w+_proxy$)/i
const STOP_DEADLINE_MS = 45_000

function inheritedEnvironment(): Environment {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !NOT_INHERITED.test(name)))
}

/** A process whose output is kept, and which never outlives this one. */
export class Child {
  readonly exited: Promise<Outcome>
  /** Standard output and error, in order of arrival. */
  readonly lines: string[] = []
  running = true
  private readonly process: ChildProcess

  constructor(command: string, args: readonly string[], { env, cwd, onLine, isShared }: ChildOptions = {}) {
    const child = spawn(command, args, {
      cwd,
      env: { ...inheritedEnvironment(), ...env },
      detached: true,
      stdio: ['ignore', 'pipe', 'pipe'],
    })
    this.process = child
    if (child.pid !== undefined) {
      killGroupOnExit(child.pid)
      if (process.env.VITEST && !isShared) yieldToTests(child.pid)
    }

    const output = { stdout: '', stderr: '' }
    for (const stream of ['stdout', 'stderr'] as const) {
      createInterface({ input: child[stream] }).on('line', (line) => {
        output[stream] += `${line}\n`
        this.lines.push(line)
        onLine?.(line)
      })
    }
    this.exited = new Promise((resolve) => {
      const finish = (code: number | null): void => {
        this.running = false
        refreshGroups()
        resolve({ code, ...output })
      }
      child.once('error', (error) => {
        output.stderr += error.message
        this.lines.push(error.message)
        finish(null)
      })
      child.once('close', finish)
      // A grandchild that holds the pipes open would put off `close` for ever.
      child.once('exit', (code) => setTimeout(finish, 2_000, code).unref())
    })
  }

  get pid(): number | undefined {
    return this.process.pid
  }

  /** The last lines of output, for failure messages. */
  tail(count = 40): string {
    return this.lines.slice(-count).join('\n')
  }

  /** `waitFor` that fails at once when the process ends, and shows its output on failure. */
  waitFor<T>(
    description: string,
    condition: Parameters<typeof waitFor<T>>[1],
    options?: WaitOptions,
  ): Promise<T> {
    const whileRunning = (): ReturnType<typeof condition> => {
      if (this.running) return condition()
      throw new AbortWaitError(`The process ended while waiting for ${description}.\n${this.tail()}`)
    }
    return waitFor<T>(description, whileRunning, { explain: () => this.tail(), ...options })
  }

  signal(signal: NodeJS.Signals): void {
    this.process.kill(signal)
  }

  freeze(): void {
    this.signal('SIGSTOP')
  }

  thaw(): void {
    this.signal('SIGCONT')
  }

  /** Sends SIGTERM and returns the exit code. A process that ignores it is killed, which gives `null`. */
  async stop(): Promise<number | null> {
    this.signal('SIGTERM')
    this.thaw()
    await Promise.race([this.exited, sleep(STOP_DEADLINE_MS, undefined, { ref: false })])
    await this.kill()
    return (await this.exited).code
  }

  /** SIGKILL for this process alone, as in a crash: its own children stay. */
  async kill(): Promise<void> {
    this.signal('SIGKILL')
    await this.exited
  }

  /** SIGKILL for this process and all that it started. */
  async killGroup(): Promise<void> {
    if (this.pid !== undefined) killGroup(this.pid)
    await this.exited
  }
}
