import { type DestinationStream, destination, type Logger, pino } from 'pino'

export type { Logger }

export interface LogSettings {
  level: 'silent' | 'error' | 'warn' | 'info' | 'debug' | 'trace'
  format: 'json' | 'pretty'
}

const MAX_UNWRITTEN_BYTES = 1_000_000

/** Ferry outlives its terminal, since SIGHUP does not end it. Every write then fails, and must not end it either. */
function standardOutput(): DestinationStream {
  const stream = destination({ fd: 1, sync: true, maxLength: MAX_UNWRITTEN_BYTES })
  let isGone = false
  stream.on('error', ({ code }: NodeJS.ErrnoException) => {
    // Any other fault, such as a full disk, may pass.
    isGone ||= code === 'EIO' || code === 'EPIPE'
  })
  return { write: (line) => void (isGone || stream.write(line)) }
}

export async function createLogger({ level, format }: LogSettings): Promise<Logger> {
  const options = { level, base: null, formatters: { level: (label: string) => ({ level: label }) } }
  const output = standardOutput()
  if (format === 'json') return pino({ ...options, timestamp: pino.stdTimeFunctions.isoTime }, output)
  const { prettyFactory } = await import('pino-pretty')
  const prettify = prettyFactory({ singleLine: true })
  return pino(options, { write: (line) => output.write(prettify(line)) })
}

/** Logs a lasting fault when it starts, when it changes kind and when it ends: not on every poll. */
export class FaultLog {
  readonly #log: Logger
  readonly #subject: string
  #kind: string | undefined

  constructor(log: Logger, subject: string) {
    this.#log = log
    this.#subject = subject
  }

  /** Numbers change from poll to poll, so by default they do not make a fault a new one. */
  fail(detail: string, kind = detail.replace(/0x[0-9a-f]+|\d+/gi, '#')): void {
    if (kind !== this.#kind) this.#log.warn(`${this.#subject}: ${detail}`)
    this.#kind = kind
  }

  /** Makes the next fault a new one, without a line about the last. */
  forget(): void {
    this.#kind = undefined
  }

  recover(): void {
    if (this.#kind !== undefined) this.#log.info(`${this.#subject}: recovered`)
    this.#kind = undefined
  }
}
