import { hash } from 'node:crypto'
import { toJson } from './json.ts'

/** A short stable name for a value, to compare settings or share one watch among many messages. */
export function fingerprint(value: unknown): string {
  return hash('sha256', toJson(value), 'hex').slice(0, 24)
}
