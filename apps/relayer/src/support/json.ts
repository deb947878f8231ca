import { hash } from 'node:crypto'

/** JSON in which each bigint is a decimal string. Stored fingerprints hash this text, so its form must not change. */
export const toJson = (value: unknown): string =>
  JSON.stringify(value, (_, field: unknown) => (typeof field === 'bigint' ? `${field}` : field))

/** A short stable name for a value, to compare settings or share one watch among many messages. */
export function fingerprint(value: unknown): string {
  return hash('sha256', toJson(value), 'hex').slice(0, 24)
}
