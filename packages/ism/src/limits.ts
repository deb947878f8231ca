/** Bounds on one build. Anyone can deploy an ISM, so nothing it returns may decide how much work we do. */
export const LIMITS = {
  depth: 16,
  isms: 256,
  validators: 255,
  /** An aggregation counts its modules in a uint8. */
  modules: 255,
  /** In all the multisigs of one tree. */
  validatorsInTree: 1_024,
  /** CCIP-read and Arbitrum ISMs in one tree. Each costs many requests. */
  lookups: 8,
  /** A view's answer that is larger is not decoded. */
  answerBytes: 1_024 * 1_024,
  /** The watches of one waiting message, and what they take to store. */
  watches: 32,
  watchBytes: 32 * 1_024,
  /** The calldata and the answer of a view that is watched. */
  watchedViewBytes: 4 * 1_024,
  /** Repeated requests a second to one gateway host, and the part of them that is shared out equally. */
  gatewayRate: 50,
  gatewayFairRate: 25,
} as const
