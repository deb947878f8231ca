/**
 * How thorough a build is.
 * - `quick` is the first attempt. It trusts caches, and stops at the first usable answer.
 * - `fresh` follows a failure. It rereads what may have changed, and dry-runs an aggregation's children.
 * - `survey` explains a message. It is `fresh`, and also asks every validator and every child.
 */
export type BuildMode = 'quick' | 'fresh' | 'survey'
