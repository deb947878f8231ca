import { hash } from 'node:crypto'

/** A short stable name for a value, to compare settings or share one watch among many messages. */
export function fingerprint(value: unknown): string {
  const json = JSON.stringify(value, (_, field: unknown) => (typeof field === 'bigint' ? `${field}` : field))
  return hash('sha256', json, 'hex').slice(0, 24)
}
