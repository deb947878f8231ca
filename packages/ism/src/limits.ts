/** Bounds on one build. Anyone can deploy an ISM, so nothing it returns may decide how much work we do. */
export const LIMITS = {
  depth: 16,
  isms: 256,
  validators: 255,
  /** An aggregation counts its modules in a uint8. */
  modules: 255,
} as const
