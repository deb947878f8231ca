import { type Logger, pino } from 'pino'

export type { Logger }

export interface LogSettings {
  level: 'silent' | 'error' | 'warn' | 'info' | 'debug' | 'trace'
  format: 'json' | 'pretty'
}

export async function createLogger({ level, format }: LogSettings): Promise<Logger> {
  const options = { level, base: null, formatters: { level: (label: string) => ({ level: label }) } }
  if (format === 'json') return pino({ ...options, timestamp: pino.stdTimeFunctions.isoTime })
  const { default: pretty } = await import('pino-pretty')
  return pino(options, pretty({ singleLine: true, sync: true }))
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
