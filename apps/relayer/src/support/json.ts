/** JSON in which each bigint is a decimal string. Stored fingerprints hash this text, so its form must not change. */
export const toJson = (value: unknown): string =>
  JSON.stringify(value, (_, field: unknown) => (typeof field === 'bigint' ? `${field}` : field))
