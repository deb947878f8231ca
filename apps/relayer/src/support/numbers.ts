export const clamp = (value: number, low: number, high: number): number =>
  Math.min(high, Math.max(low, value))

export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0)

export const bigSum = (values: readonly bigint[]): bigint =>
  values.reduce((total, value) => total + value, 0n)

/** Limits that are not set are passed over. */
export function bigMin(first: bigint, ...limits: (bigint | undefined)[]): bigint {
  return limits.reduce<bigint>((low, value) => (value !== undefined && value < low ? value : low), first)
}

export function bigMax(first: bigint, ...limits: (bigint | undefined)[]): bigint {
  return limits.reduce<bigint>((high, value) => (value !== undefined && value > high ? value : high), first)
}
