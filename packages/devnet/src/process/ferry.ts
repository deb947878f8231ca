import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { REPOSITORY_ROOT } from '../paths.ts'
import { mergeSettings, type Settings } from '../settings.ts'
import { Child, type Environment, type Outcome } from './child.ts'
import { tempFolder } from './cleanup.ts'
import { Metrics } from './metrics.ts'
import { LOOPBACK, reservePort } from './ports.ts'

const FERRY_ENTRY = join(REPOSITORY_ROOT, 'apps/relayer/bin/ferry.js')

export interface FerryOptions {
  /** The agent config file. `metricsPort`, `db` and JSON logs are filled in unless it sets them. */
  config?: Settings
  env?: Environment
  /** Default: `run`. */
  command?: 'run' | 'validator'
  /** Arguments after the command. */
  args?: readonly string[]
  /** Arguments for Node itself, such as `--cpu-prof`. */
  nodeArgs?: readonly string[]
  /** Another copy of `ferry.js`, such as an installed one. */
  entry?: string
  /** Default: a new, empty folder. */
  cwd?: string
  /** `false` returns without waiting for `/readyz`. */
  ready?: boolean
}

export type LogEntry = Record<string, unknown>

export interface HttpReply<Body> {
  status: number
  headers: Headers
  text: string
  /** Parsed when the reply is JSON, and otherwise the text. */
  body: Body
}

function parseLogLine(line: string): LogEntry[] {
  try {
    return line.startsWith('{') ? [JSON.parse(line)] : []
  } catch {
    return []
  }
}

/** A `ferry run` or `ferry validator` process. */
export class Ferry extends Child {
  readonly url: string
  /** Every JSON log line so far. */
  readonly logs: LogEntry[]
  readonly configFile: string
  /** Give it to a later process as `config.db` to restart on the same data. */
  readonly db: string

  constructor(freePort: number, options: FerryOptions) {
    const { config = {}, env, args = [], nodeArgs = [], entry = FERRY_ENTRY } = options
    const folder = tempFolder('ferry')
    const configFile = join(folder, 'agent.json')
    const defaults = { metricsPort: freePort, db: join(folder, 'db'), log: { format: 'json' } }
    const settings = mergeSettings(defaults, config)
    writeFileSync(configFile, JSON.stringify(settings, null, 2))

    const logs: LogEntry[] = []
    super(process.execPath, [...nodeArgs, entry, options.command ?? 'run', ...args], {
      cwd: options.cwd ?? folder,
      env: { CONFIG_FILES: configFile, ...env },
      onLine: (line) => logs.push(...parseLogLine(line)),
    })
    this.logs = logs
    this.configFile = configFile
    this.db = String(settings.db)
    this.url = `http://${LOOPBACK}:${settings.metricsPort}`
  }

  async ready(): Promise<void> {
    await this.waitFor('Ferry to be ready', async () => (await this.get('/readyz')).status === 200)
  }

  /** Merges settings into its config file, for a reload to find. Returns a function that undoes that. */
  configure(settings: Settings): () => void {
    const before = readFileSync(this.configFile, 'utf8')
    writeFileSync(this.configFile, JSON.stringify(mergeSettings(JSON.parse(before), settings), null, 2))
    return () => writeFileSync(this.configFile, before)
  }

  /** Sends `body`, if any, as JSON. No status is an error. */
  async request<Body = unknown>(
    method: string,
    path: string,
    body?: unknown,
    headers: Record<string, string> = {},
  ): Promise<HttpReply<Body>> {
    const response = await fetch(this.url + path, {
      method,
      headers: body === undefined ? headers : { 'content-type': 'application/json', ...headers },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(60_000),
    })
    const text = await response.text()
    const isJson = text !== '' && response.headers.get('content-type')?.includes('json')
    return {
      status: response.status,
      headers: response.headers,
      text,
      body: isJson ? JSON.parse(text) : text,
    }
  }

  get<Body = unknown>(path: string, headers?: Record<string, string>): Promise<HttpReply<Body>> {
    return this.request('GET', path, undefined, headers)
  }

  post<Body = unknown>(
    path: string,
    body?: unknown,
    headers?: Record<string, string>,
  ): Promise<HttpReply<Body>> {
    return this.request('POST', path, body, headers)
  }

  async metrics(): Promise<Metrics> {
    return new Metrics((await this.get('/metrics')).text)
  }

  /** The first log line, past or future, that has these fields or passes this test. */
  waitForLog(match: LogEntry | ((entry: LogEntry) => boolean)): Promise<LogEntry> {
    if (typeof match === 'function') return this.waitFor(`a log line: ${match}`, () => this.logs.find(match))
    const fields = Object.entries(match)
    return this.waitFor(`the log line ${JSON.stringify(match)}`, () =>
      this.logs.find((entry) => fields.every(([field, value]) => entry[field] === value)),
    )
  }
}

/** Starts the built relayer and waits for `/readyz`. */
export async function startFerry(options: FerryOptions = {}): Promise<Ferry> {
  const ferry = new Ferry(await reservePort(), options)
  try {
    if (options.ready ?? true) await ferry.ready()
    return ferry
  } catch (error) {
    await ferry.kill()
    throw error
  }
}

/** Runs a `ferry` command to its end, by default in a new, empty folder. */
export function runFerry(
  args: readonly string[],
  env: Environment = {},
  { entry = FERRY_ENTRY, cwd = tempFolder('ferry') }: Pick<FerryOptions, 'entry' | 'cwd'> = {},
): Promise<Outcome> {
  return new Child(process.execPath, [entry, ...args], { env, cwd }).exited
}
