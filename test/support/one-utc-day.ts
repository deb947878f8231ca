import { setTimeout as sleep } from 'node:timers/promises'

// Spending limits and costs count by the UTC day, so no test file starts so late that it could run past midnight.

const DAY_MS = 86_400_000
const LONGEST_FILE_MS = 240_000

const leftMs = DAY_MS - (Date.now() % DAY_MS)
if (leftMs < LONGEST_FILE_MS) await sleep(leftMs + 1_000)
