import { withDeadline } from '@ferry/io/timing'
import { zeroHash } from 'viem'
import { type Diagnosis, ok, warning } from '../../../core/diagnosis.ts'
import { isRpcError } from '../../../core/rpc-error.ts'
import { systemClock } from '../../../support/clock.ts'
import { errorText } from '../../../support/text.ts'
import type { Member } from '../../rpc/endpoint-pool.ts'
import type { EvmChain } from '../chain.ts'
import { MAX_WIDTH } from '../log-ranges.ts'
import { quantity } from '../replies.ts'

const PROBE_MS = 30_000
const FAR_AHEAD_BLOCKS = 1_000_000
/** An address with no code. */
const NOBODY = `0x${'fe'.repeat(20)}`
/** PUSH1 42, PUSH1 0, MSTORE, PUSH1 32, PUSH1 0, RETURN. */
const RETURN_42 = '0x602a60005260206000f3'

/** One endpoint. `ask` gives `undefined` for a refusal, in whatever words. */
interface Subject {
  host: string
  head: number
  ask(method: string, params: unknown[]): Promise<unknown>
}

/** The highest number up to `most` that passes, or 0. All below one that passes are taken to pass. */
async function highestPassing(most: number, passes: (value: number) => Promise<boolean>): Promise<number> {
  if (await passes(most)) return most
  let [low, high] = [0, most]
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2)
    if (await passes(middle)) low = middle
    else high = middle
  }
  return low
}

async function logAbilities({ host, head, ask }: Subject, { sources }: EvmChain): Promise<Diagnosis[]> {
  // No log has this topic, so only the blocks can be refused, and not the size of the reply.
  const filter = { address: sources.filter.addresses, topics: [zeroHash] }
  const reads = async (from: number, to: number): Promise<boolean> =>
    Array.isArray(await ask('eth_getLogs', [{ ...filter, fromBlock: quantity(from), toBlock: quantity(to) }]))
  // Some nodes take block 0 for the latest.
  const depth = await highestPassing(head, (blocks) => reads(head - blocks + 1, head - blocks + 1))
  if (depth === 0 && head > 0)
    return [warning('history', `${host} gives no logs.`, 'Use an endpoint that serves eth_getLogs.')]
  const most = Math.min(depth, MAX_WIDTH)
  const width = await highestPassing(most, (blocks) => reads(head - blocks + 1, head))
  const kept =
    depth === head ? 'of every block' : `from block ${head - depth + 1} on: the last ${depth} blocks`
  return [
    ok(
      'log-range',
      `${host} reads ${width === most ? 'at least' : 'at most'} ${width} blocks in one log query.`,
    ),
    ok('history', `${host} answers for logs ${kept}.`),
  ]
}

async function stateAbility({ host, head, ask }: Subject): Promise<Diagnosis[]> {
  const answers = async (block: number): Promise<boolean> =>
    typeof (await ask('eth_call', [{ to: NOBODY, data: '0x' }, quantity(block)])) === 'string'
  if (await answers(head + FAR_AHEAD_BLOCKS))
    return [
      warning(
        'state',
        `${host} ignores the block number of a call: it answered for a block that does not exist yet.`,
        'Ferry works with it, but merkle-root proofs may need logs from before index.from. Prefer another endpoint.',
      ),
    ]
  const depth = await highestPassing(head, (blocks) => answers(head - blocks + 1))
  return [
    ok('state', `${host} has the state of ${depth === head ? 'every block' : `the last ${depth} blocks`}.`),
  ]
}

async function overrideAbility({ host, ask }: Subject): Promise<Diagnosis[]> {
  const reply = await ask('eth_call', [
    { to: NOBODY, data: '0x' },
    'latest',
    { [NOBODY]: { code: RETURN_42 } },
  ])
  if (Number(reply) === 42) return [ok('overrides', `${host} takes state overrides.`)]
  return [
    warning(
      'overrides',
      `${host} ${reply === undefined ? 'refuses' : 'ignores'} state overrides.`,
      'Ferry works with it, but cannot measure each message’s gas in a batch. Prefer another endpoint.',
    ),
  ]
}

async function abilitiesOf(chain: EvmChain, member: Member): Promise<Diagnosis[]> {
  const { pool } = chain.rpc
  // The check of endpoints reports one that does not answer.
  const head = await pool.heightOf(member).catch(() => undefined)
  if (head === undefined) return []
  const { host } = member.endpoint
  const deadline = systemClock.uptime() + PROBE_MS
  const late = `no result within ${PROBE_MS / 1_000} s`
  const ask: Subject['ask'] = async (method, params) => {
    if (systemClock.uptime() > deadline) throw new Error(late)
    return member.endpoint.request({ method, params }).catch((error: unknown) => {
      // Throttling says nothing of the request.
      if (!isRpcError(error) || error.kind === 'rate-limit') throw error
    })
  }
  const probes = { history: logAbilities, state: stateAbility, overrides: overrideAbility }
  const found = Object.entries(probes).map(([check, probe]) =>
    withDeadline(probe({ host, head, ask }, chain), PROBE_MS, late).catch((error: unknown) => [
      warning(check, `${host} could not be measured: ${errorText(error)}.`, 'Run this again.'),
    ]),
  )
  return (await Promise.all(found)).flat()
}

/** What each endpoint can do, found by asking and with nothing sent. */
export async function checkAbilities(chain: EvmChain): Promise<Diagnosis[]> {
  return (await Promise.all(chain.rpc.pool.members.map((member) => abilitiesOf(chain, member)))).flat()
}
