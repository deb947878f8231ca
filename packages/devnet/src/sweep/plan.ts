import { Random } from '../chaos/random.ts'

/** What makes Ferry call a method that it otherwise has no use for. */
export type Precondition =
  'legacy fees' | 'no state overrides' | 'no Multicall3' | 'two endpoints' | 'cut log replies' | 'a WebSocket'

interface Usage {
  /** Ferry calls it early, and seldom or never after, so the fault is set before the start. This many calls may pass before the fault. */
  atStart?: number
  needs?: Precondition
  /** Its answer never changes, so it cannot be stale. */
  constant?: true
}

/** Every method that Ferry calls. A run fails when it sees another. */
export const METHODS: Record<string, Usage> = {
  eth_sendRawTransaction: {},
  eth_getTransactionReceipt: {},
  eth_getLogs: {},
  eth_call: {},
  eth_getBlockByNumber: {},
  eth_getTransactionCount: {},
  eth_estimateGas: { needs: 'no state overrides' },
  eth_getBalance: {},
  eth_maxPriorityFeePerGas: {},
  eth_gasPrice: { needs: 'legacy fees' },
  eth_getCode: { atStart: 2 },
  eth_blockNumber: { atStart: 0, needs: 'two endpoints' },
  txpool_inspect: { atStart: 0 },
  eth_chainId: { atStart: 0, constant: true },
  eth_getBlockReceipts: { atStart: 0, needs: 'cut log replies' },
  eth_simulateV1: { needs: 'no Multicall3' },
  eth_subscribe: { atStart: 0, needs: 'a WebSocket' },
}

const KINDS = ['error', 'hang', 'null', 'stale'] as const
export type FaultKind = (typeof KINDS)[number]

/** In an order that changes both the method and the kind from one case to the next. */
export const CASES: readonly { method: string; kind: FaultKind }[] = KINDS.flatMap((_, round) =>
  Object.entries(METHODS).flatMap(([method, { constant }], position) => {
    const kind = KINDS[(round + position) % KINDS.length] as FaultKind
    return constant && kind === 'stale' ? [] : [{ method, kind }]
  }),
)

/** The longest outlasts a request's timeout, which is 10 s. */
const DURATION_MS = [2_000, 14_000] as const
const LATEST_ONSET_MS = 5_000
/** Codes that say nothing of the cause: a server error, an internal error, and one that no standard has. */
const ERROR_CODES = [-32_000, -32_603, 7_001]

export interface Plan {
  seed: number
  method: string
  kind: FaultKind
  needs: Precondition | undefined
  /** The position of the chain whose endpoint misbehaves. Messages go both ways, so it is origin and destination. */
  chain: 0 | 1
  /** Either a number of calls after Ferry's start, or a time after the first dispatch. */
  onset: { calls: number } | { ms: number }
  /** Counted from the first call that it hits. */
  durationMs: number
  error: { code: number; message: string }
  /** How many blocks a stale node is already behind when the fault begins. */
  lag: number
  maxBatchSize: number
  enforcesPayment: boolean
}

function inventedWord(random: Random): string {
  const syllable = (): string => random.pick([...'bdgkmpvz']) + random.pick([...'aeiou'])
  return Array.from({ length: random.integer(2, 4) }, syllable).join('')
}

/** Any `CASES.length` seeds in a row cover every case. The rest of a plan is drawn from its seed. */
export function planOf(seed: number): Plan {
  const random = new Random(`sweep ${seed}`)
  const { method, kind } = CASES[(seed + CASES.length - 1) % CASES.length] as (typeof CASES)[number]
  const { atStart, needs } = METHODS[method] as Usage
  return {
    seed,
    method,
    kind,
    needs,
    chain: random.pick([0, 1] as const),
    onset:
      atStart === undefined
        ? { ms: random.integer(0, LATEST_ONSET_MS) }
        : { calls: random.integer(0, atStart) },
    durationMs: random.integer(...DURATION_MS),
    error: {
      code: random.pick(ERROR_CODES),
      message: Array.from({ length: 4 }, () => inventedWord(random)).join(' '),
    },
    lag: random.integer(0, 4),
    maxBatchSize: random.pick([1, 3, 32]),
    enforcesPayment: random.pick([false, true]),
  }
}

export function describePlan({ seed, method, kind, durationMs }: Plan): string {
  return `seed ${seed}: ${method}, ${kind} for ${(durationMs / 1_000).toFixed(1)} s`
}
