import { setTimeout as sleep } from 'node:timers/promises'
import { type Account, account } from '../accounts.ts'
import type { Chain } from '../chain/chain.ts'
import type { Contract } from '../chain/contract.ts'
import type { SentMessage } from '../chain/dispatch.ts'
import { Random } from '../chaos/random.ts'
import type { Devnet } from '../devnet.ts'
import type { Ferry } from '../process/ferry.ts'
import { startProxy } from '../proxy/proxy.ts'
import { auditTrial, type Side } from './audit.ts'
import { MOST_LOGS, meetPrecondition, playFault, subscribesAgain } from './inject.ts'
import type { Plan } from './plan.ts'

const DISPATCH_INTERVAL_MS = [1_000, 3_000] as const
/** More messages in one block than a cut reply holds, so that only the block's receipts show them all. */
const BURST = MOST_LOGS + 4
const MOST_UNDELIVERED = 6
const PAID_GAS = 1_000_000n

/** What all the seeds of a sweep share. */
export interface Bed {
  devnet: Devnet
  redisUrl: string
  /** By chain, a multisig that needs merkle proofs. The default ISM needs none. */
  merkleIsms: ReadonlyMap<Chain, Contract>
}

export interface SeedResult {
  plan: Plan
  /** How many calls met the fault. */
  hits: number
  messages: number
  /** Empty when the seed passed. */
  problems: string[]
  /** Ferry's output. */
  log: string[]
}

async function prepareSide({ merkleIsms }: Bed, chain: Chain, signer: Account): Promise<Side> {
  await chain.setBalance(signer)
  const recipients = await Promise.all([
    chain.deploySwitchableRecipient(),
    chain.deploySwitchableRecipient(merkleIsms.get(chain)),
  ])
  const firstBlock = await chain.blockNumber()
  return { chain, proxy: await startProxy(chain.url), recipients, firstBlock, expected: [] }
}

function startFerry({ devnet, redisUrl }: Bed, plan: Plan, sides: Side[], signer: Account): Promise<Ferry> {
  const paths = plan.needs === 'two endpoints' ? ['/first', '/second'] : ['']
  const chains = sides.map(({ chain, proxy, firstBlock }) => {
    const webSocket = plan.needs === 'a WebSocket' ? proxy.webSocketUrl : undefined
    const rpcUrls = paths.map((path) => ({ http: proxy.url + path, webSocket }))
    return [chain.name, { rpcUrls, index: { from: firstBlock }, maxBatchSize: plan.maxBatchSize }]
  })
  const config = {
    redisUrl,
    redisPrefix: `seed${plan.seed}`,
    allowLocalCheckpointSyncers: true,
    log: { level: 'debug' },
    whitelist: [{ recipientaddress: sides.flatMap((side) => side.recipients.map(({ address }) => address)) }],
    gasPaymentEnforcement: [{ type: plan.enforcesPayment ? 'onChainFeeQuoting' : 'none' }],
    chains: Object.fromEntries(chains),
  }
  return devnet.startFerry({ config, env: { HYP_DEFAULTSIGNER_KEY: signer.key }, ready: false })
}

/** Sends a few messages at a time until the fault is over, and then a few more. */
async function sendTraffic(plan: Plan, from: Side, to: Side, over: AbortSignal): Promise<void> {
  const random = new Random(`sweep ${plan.seed} to ${to.chain.name}`)
  const send = async (): Promise<void> => {
    const recipient = random.pick(to.recipients)
    const gas = plan.enforcesPayment ? PAID_GAS : undefined
    const count = random.integer(1, 3)
    const dispatch = (): Promise<SentMessage> => from.chain.dispatch({ to: to.chain, recipient, gas })
    to.expected.push(...(await Promise.all(Array.from({ length: count }, dispatch))))
  }
  while (!over.aborted) {
    // On a slow machine, traffic that ran ahead of Ferry would only make every seed slower.
    const earlier = to.expected.at(-MOST_UNDELIVERED)
    const hasRoom = !earlier || (await to.chain.delivered(earlier))
    await Promise.all([hasRoom && send(), sleep(random.integer(...DISPATCH_INTERVAL_MS))])
  }
  await send()
}

/** Relays both ways with a Ferry, a key, recipients and endpoints that no other seed uses. */
export async function runSeed(bed: Bed, plan: Plan): Promise<SeedResult> {
  const signer = account(`relayer of seed ${plan.seed}`)
  const { alpha, beta } = bed.devnet
  const sides = await Promise.all([prepareSide(bed, alpha, signer), prepareSide(bed, beta, signer)])
  const { chain, proxy } = sides[plan.chain]
  const over = new AbortController()
  const result: SeedResult = { plan, hits: 0, messages: 0, problems: [], log: [] }
  const play = (): Promise<unknown> =>
    playFault(plan, chain, proxy)
      .then((hits) => Object.assign(result, { hits }))
      .then(() => (plan.needs === 'a WebSocket' ? subscribesAgain(proxy) : undefined))
      .catch((error: Error) => result.problems.push(error.message))
      .finally(() => over.abort())

  meetPrecondition(plan, proxy)
  if (plan.needs === 'cut log replies') {
    const { chain: to, recipients, expected } = sides[plan.chain === 0 ? 1 : 0]
    const burst = { to, recipient: recipients[0], gas: PAID_GAS, count: BURST }
    expected.push(...(await chain.dispatchMany(burst)))
  }
  const fromStart = 'calls' in plan.onset ? play() : undefined
  const ferry = await startFerry(bed, plan, sides, signer)
  try {
    if (!fromStart) await ferry.ready()
    await Promise.all([
      fromStart ?? play(),
      sendTraffic(plan, sides[0], sides[1], over.signal),
      sendTraffic(plan, sides[1], sides[0], over.signal),
    ])
    result.problems.push(...(await auditTrial(ferry, sides, signer)))
  } catch (error) {
    result.problems.push(String(error))
  } finally {
    await Promise.all([ferry.killGroup(), ...sides.map((side) => side.proxy.stop())])
  }
  return { ...result, messages: sides.flatMap(({ expected }) => expected).length, log: ferry.lines }
}
