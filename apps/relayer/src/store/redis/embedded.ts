import { type ChildProcess, spawn } from 'node:child_process'
import { once } from 'node:events'
import {
  accessSync,
  constants,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
} from 'node:fs'
import { createConnection } from 'node:net'
import { join } from 'node:path'
import { sleep } from '@ferry/io/timing'
import { Redis } from 'ioredis'
import type { RedisTarget } from '../../config/types.ts'
import { systemClock } from '../../support/clock.ts'
import { StartError } from '../../support/exit.ts'
import { withFolderLock } from '../../support/folder-lock.ts'
import { fingerprint } from '../../support/json.ts'
import { errorText, plainText } from '../../support/text.ts'

export const PROGRAMS = ['redis-server', 'valkey-server']
const SOCKET = 'redis.sock'
const LOCK = 'starting.lock'
const LOG = 'redis.log'
/** Unix socket paths end at 104 bytes on macOS. */
const MAX_SOCKET_PATH = 100
const STOP_TIMEOUT_MS = 10_000

/** The socket stays in `folder`; when that path is too long, clients reach it through a short link. */
function socketPath(folder: string): string {
  const direct = join(folder, SOCKET)
  if (Buffer.byteLength(direct) <= MAX_SOCKET_PATH) return direct
  const link = `/tmp/ferry-${fingerprint([folder, process.getuid?.()])}`
  if (!lstatSync(link, { throwIfNoEntry: false })) symlinkSync(folder, link)
  if (lstatSync(link).uid !== process.getuid?.() || realpathSync(link) !== realpathSync(folder))
    throw new Error(`${link} is not Ferry's own link to it`)
  return join(link, SOCKET)
}

/** Ferry's own Redis, for when no `redisUrl` is set. One that a killed Ferry left running is adopted. */
export class EmbeddedRedis {
  readonly target: RedisTarget & { kind: 'socket' }
  readonly #folder: string
  #child: ChildProcess | undefined

  constructor(folder: string) {
    this.#folder = folder
    try {
      mkdirSync(folder, { recursive: true, mode: 0o700 })
      accessSync(folder, constants.W_OK)
      this.target = { kind: 'socket', path: socketPath(folder), database: 0, tls: false }
    } catch (error) {
      throw new StartError([
        `db: cannot use ${folder} (${errorText(error)}). Set db to a writable folder, or set redisUrl.`,
      ])
    }
  }

  /** Starts the server unless it runs. Returns whether it had to. */
  async ensureRunning(): Promise<boolean> {
    if (this.#isOurChildAlive() || (await this.#listens())) return false
    // Two servers on one folder would corrupt its append-only file.
    return withFolderLock(join(this.#folder, LOCK), async () => {
      if (await this.#listens()) return false
      this.#child = await this.spawnServer()
      // It listens before it has loaded its data, and may yet fail at that.
      while (!(await this.withClient((client) => client.dbsize().then(() => true)))) {
        if (!this.#isOurChildAlive())
          throw new StartError([`db: Redis did not start in ${this.#folder}. ${this.#lastLogLine()}`])
        await sleep(20)
      }
      return true
    })
  }

  /** Other Ferry processes may use the same `db`. Each has one subscription, and the last to leave stops the server. */
  async stopUnlessShared(): Promise<void> {
    const shared = await this.withClient(async (client) => {
      // This process's own subscription takes a moment to end.
      for (let attempt = 0; attempt < 10; attempt++) {
        if ((await client.pubsub('CHANNELS')).length === 0) return void (await client.shutdown())
        await sleep(50)
      }
      return true
    })
    if (shared) return
    const deadline = systemClock.uptime() + STOP_TIMEOUT_MS
    while ((this.#isOurChildAlive() || (await this.#listens())) && systemClock.uptime() < deadline)
      await sleep(20)
  }

  /** True for a server that is busy or frozen too, which no command would show. */
  async #listens(): Promise<boolean> {
    const socket = createConnection(this.target.path)
    const refusal = await once(socket, 'connect').then(
      () => undefined,
      ({ code }: NodeJS.ErrnoException) => code,
    )
    socket.destroy()
    return refusal === undefined || refusal === 'EAGAIN'
  }

  #isOurChildAlive(): boolean {
    return this.#child?.exitCode === null && this.#child.signalCode === null
  }

  protected async spawnServer(): Promise<ChildProcess> {
    const settings = {
      port: '0',
      unixsocket: SOCKET,
      unixsocketperm: '700',
      logfile: LOG,
      loglevel: 'warning',
    }
    const durability = { appendonly: 'yes', save: '', 'maxmemory-policy': 'noeviction' }
    const args = Object.entries({ ...settings, ...durability }).flatMap(([name, value]) => [
      `--${name}`,
      value,
    ])
    for (const program of PROGRAMS) {
      // It stays in Ferry's process group, so that whatever ends the group leaves no server behind.
      const child = spawn(program, args, {
        cwd: this.#folder,
        stdio: 'ignore',
        env: { PATH: process.env.PATH },
      })
      const started = await once(child, 'spawn').then(
        () => true,
        () => false,
      )
      if (started) return child
    }
    throw new StartError([
      'redisUrl is not set, and neither redis-server nor valkey-server is on the PATH. ' +
        'Install one (apt install redis-server, or brew install redis), or set redisUrl.',
    ])
  }

  /** `undefined` when nothing listens, or when `use` fails. */
  protected async withClient<T>(use: (client: Redis) => Promise<T>): Promise<T | undefined> {
    const options = {
      lazyConnect: true,
      enableReadyCheck: false,
      retryStrategy: null,
      commandTimeout: STOP_TIMEOUT_MS,
    }
    const client = new Redis({ path: this.target.path, ...options }).on('error', () => undefined)
    try {
      await client.connect()
      return await use(client)
    } catch {
      return undefined
    } finally {
      client.disconnect()
    }
  }

  #lastLogLine(): string {
    try {
      return `Its log ends: ${plainText(readFileSync(join(this.#folder, LOG), 'utf8').trim().split('\n').at(-1) ?? '')}`
    } catch {
      return 'It wrote no log: check that the folder is writable.'
    }
  }
}

/**
 * Each line of its input names the server's process, or is empty once that has ended. The input closes when Ferry ends,
 * even by SIGKILL, which no handler would see.
 */
const WATCHDOG = `
while read -r line; do server=$line; done
[ -z "$server" ] || kill -s KILL "$server"
rm -rf "$1"`

/** A built-in Redis whose process and data end with the Ferry that started it, however that ends. */
export class TemporaryRedis extends EmbeddedRedis {
  readonly #folder: string
  readonly #watchdog: ChildProcess
  readonly #watchdogEnded: Promise<unknown>
  #server: { child: ChildProcess; ended: Promise<unknown> } | undefined

  constructor() {
    // macOS's own temporary folder is too deep for a socket.
    const folder = mkdtempSync('/tmp/ferry-redis-')
    super(folder)
    this.#folder = folder
    // In a group of its own, so that Ctrl-C does not end it first.
    this.#watchdog = spawn('/bin/sh', ['-c', WATCHDOG, 'ferry-watchdog', folder], {
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
      env: { PATH: '/bin:/usr/bin' },
    })
    // An image with no shell has no watchdog, and a stop still cleans up.
    this.#watchdog.stdin?.on('error', () => undefined)
    this.#watchdogEnded = once(this.#watchdog, 'exit').catch(() => undefined)
  }

  /** Deletes every key that `kept` does not match. */
  async clear(kept: RegExp): Promise<void> {
    const isDone = await this.withClient(async (client) => {
      for await (const keys of client.scanStream({ count: 1_000 }) as AsyncIterable<string[]>) {
        const others = keys.filter((key) => !kept.test(key))
        if (others.length > 0) await client.unlink(others)
      }
      return true
    })
    if (!isDone) throw new Error('The temporary Redis could not be emptied.')
  }

  /** Nobody shares it, and nothing in it needs saving. */
  override async stopUnlessShared(): Promise<void> {
    this.#server?.child.kill('SIGKILL')
    await this.#server?.ended
    this.#watchdog.stdin?.end()
    await this.#watchdogEnded
    rmSync(this.#folder, { recursive: true, force: true })
  }

  protected override async spawnServer(): Promise<ChildProcess> {
    const child = await super.spawnServer()
    this.#watchdog.stdin?.write(`${child.pid}\n`)
    // The system may give its id to another process.
    const ended = once(child, 'exit').then(() => this.#watchdog.stdin?.write('\n'))
    this.#server = { child, ended }
    return child
  }
}
