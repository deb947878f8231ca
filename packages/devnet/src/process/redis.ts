import { cpSync, mkdirSync, rmSync } from 'node:fs'
import { Child } from './child.ts'
import { tempFolder } from './cleanup.ts'
import { LOOPBACK, reservePort } from './ports.ts'

export interface RedisOptions {
  /** More server arguments, such as `['--maxmemory', '2mb']`. They override the defaults. */
  args?: readonly string[]
}

const READY = /ready to accept connections|\+monitor master/i

/** A real `redis-server` with an append-only file, which keeps its port over restarts. */
export class RedisServer {
  readonly url: string
  readonly folder: string = tempFolder('redis')
  private child: Child | undefined

  constructor(
    readonly port: number,
    private readonly args: readonly string[],
    /** Makes it a sentinel. */
    private readonly sentinelFile?: string,
  ) {
    this.url = `redis://${LOOPBACK}:${port}`
  }

  /** Starts the server again after `stop` or `kill`, with its data unless `empty` or `backup` is set. */
  async start({ empty = false, backup }: { empty?: boolean; backup?: string } = {}): Promise<void> {
    if (this.child?.running) throw new Error('Redis is already running: stop or kill it first.')
    if (empty || backup) {
      rmSync(this.folder, { recursive: true })
      mkdirSync(this.folder)
    }
    if (backup) cpSync(backup, this.folder, { recursive: true })
    const child = new Child('redis-server', [
      ...(this.sentinelFile ? [this.sentinelFile, '--sentinel'] : []),
      ...['--port', String(this.port), '--bind', LOOPBACK, '--dir', this.folder],
      ...['--save', '', '--appendonly', 'yes', '--appendfsync', 'no'],
      ...this.args,
    ])
    this.child = child
    await child.waitFor('Redis to start', () => READY.test(child.tail()), {
      intervalMs: 10,
    })
  }

  /** A copy of its data as it is now. Starting from it loses the later writes, as a failover can. */
  backUp(): string {
    const backup = tempFolder('redis-backup')
    cpSync(this.folder, backup, { recursive: true })
    return backup
  }

  async stop(): Promise<void> {
    await this.child?.stop()
  }

  async kill(): Promise<void> {
    await this.child?.kill()
  }

  /** Keeps connections open and answers none, until `thaw`. */
  freeze(): void {
    this.child?.freeze()
  }

  thaw(): void {
    this.child?.thaw()
  }

  /** Runs one command through `redis-cli` and returns what it printed. */
  async command(...words: string[]): Promise<string> {
    const cli = new Child('redis-cli', ['-e', '-h', LOOPBACK, '-p', String(this.port), ...words])
    const { code, stdout } = await cli.exited
    if (code !== 0) throw new Error(`Redis refused ${words[0]}: ${cli.tail()}`)
    return stdout.trim()
  }
}

export async function startRedis({ args = [] }: RedisOptions = {}): Promise<RedisServer> {
  const redis = new RedisServer(await reservePort(), args)
  await redis.start()
  return redis
}
