/** What one request may ask for. openapi.ts states them to users. */
export const LIMITS = {
  bodyBytes: 1_048_576,
  requestMs: 60_000,
  /** Ids in a selection, items in a repair request, numbers in a range, and refusals in a reply. */
  items: 1_000,
  page: 500,
  defaultPage: 100,
  noteLength: 200,
  /** Rules with a `bodyRegex` in one list, and their patterns' characters together. */
  patterns: 16,
  patternLength: 1_024,
  matchingMs: 30_000,
  /** Deny rules and run-time gas rules together: every message is matched against them. */
  storedRuleBytes: 262_144,
  storedPatternSteps: 2_000,
  /** Body bytes in a reply that spells each byte as a number. */
  listedBytes: 1_048_576,
  operations: 10_000,
  costDays: 366,
  explanations: { running: 4, queued: 32 },
  /** The seconds are for each read of a chain's logs, of which one search makes a few. */
  chainSearches: { running: 1, queued: 4, defaultSeconds: 20, mostSeconds: 60 },
  scans: { running: 2, queued: 8 },
  /** For each route that reads a page of records. */
  reads: { running: 2, queued: 256 },
  /** Bodies that are read from a chain at once. Relaying has the rest of that chain's places. */
  bodyReads: 4,
  auditTextLength: 2_000,
  relay: { bodyBytes: 4_096, messages: 10, repeatMs: 300_000 },
} as const
