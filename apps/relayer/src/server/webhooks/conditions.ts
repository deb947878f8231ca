// Judges the alerts from what the metrics, `ferry status` and `GET /v1/validators` show. No I/O.
import {
  ALERTS,
  type AlertType,
  INTENDED_WAITS,
  LONG_WAIT_MS,
  NEARLY_SPENT,
  RUNWAY,
} from '../../config/alerts.ts'
import type { LaneStatus, SubmitterStatus } from '../../core/stores.ts'
import type { StateCount } from '../../store/records/messages.ts'
import { amount, counted, timeLeft } from '../../support/format.ts'
import { bigSum, sum } from '../../support/numbers.ts'
import { healthOf } from '../api/v1/status.ts'
import type { SetReport } from '../api/v1/validator-types.ts'
import { isFaulty } from '../api/v1/validators.ts'
import type { Snapshot, StoredChain } from '../metrics/snapshot.ts'
import type { Incident, Judgement, Verdict } from './alert-state.ts'

/** A submitter reports every second. */
const STALE_STATUS_MS = 30_000
const MOST_NAMED = 3

export interface Readings {
  snapshot: Pick<Snapshot, 'counts' | 'oldest' | 'chains' | 'replicas'>
  /** By origin, the sets of the default ISMs and of the operator's apps. Absent until they have been checked. */
  validatorSets: ReadonlyMap<number, readonly SetReport[]>
  now: number
  maxHoldMs: number
}

/** All that is known of one chain. */
interface ChainFacts extends Omit<StoredChain, 'submitter'>, Pick<Readings, 'now' | 'maxHoldMs'> {
  name: string
  view: ReturnType<typeof healthOf>
  /** Unset unless it is current. */
  submitter: SubmitterStatus | undefined
  /** Of the messages to it. */
  counts: StateCount[]
  oldest: Snapshot['oldest']
  sets: readonly SetReport[] | undefined
}

type Condition = (chain: ChainFacts, open: Incident | undefined) => Verdict

function some(names: readonly string[]): string {
  const distinct = [...new Set(names)]
  const more = distinct.length - MOST_NAMED
  return `${distinct.slice(0, MOST_NAMED).join(', ')}${more > 0 ? ` and ${more} more` : ''}`
}

const total = (counts: readonly StateCount[]): number => sum(counts.map(({ count }) => count))

const waitingAs = ({ counts }: ChainFacts, wanted: string): number =>
  total(counts.filter(({ state, reason }) => state === 'waiting' && reason === wanted))

/** While a chain is away its messages wait for the RPC, which hides whatever else is wrong with them. */
const answers = ({ view }: ChainFacts): boolean =>
  view.health !== 'unreachable' && view.health !== 'unindexed' && view.headAt !== undefined

const endedIfAnswers = (chain: ChainFacts, ended: string): Verdict => (answers(chain) ? { ended } : undefined)

const keysOf = ({ submitter }: ChainFacts): LaneStatus[] =>
  submitter?.lanes.filter(({ isRetired }) => !isRetired) ?? []

const fundsOf = ({ signer, balance }: LaneStatus): string => `${signer} ${balance}`

/** A new submitter does not know that a key is short until it tries that key. Its balance has to change first. */
function fundsEnded(chain: ChainFacts, open: Incident | undefined, ended: string): Verdict {
  const isDoubtful = (lane: LaneStatus): boolean =>
    lane.balance === undefined || (open?.evidence?.includes(fundsOf(lane)) ?? false)
  return chain.submitter && !keysOf(chain).some(isDoubtful) ? endedIfAnswers(chain, ended) : undefined
}

const shortKeys = (chain: ChainFacts): string[] =>
  keysOf(chain)
    .filter(({ isShort }) => isShort || waitingAs(chain, 'signer-unfunded') > 0)
    .map(fundsOf)

const accounts = ({ ids }: ChainFacts, lanes: readonly LaneStatus[]): string =>
  some(lanes.map(({ signer }) => ids.showAccount(signer)))

const balanceLow: Condition = (chain, open) => {
  const { name, runwaySeconds = Number.POSITIVE_INFINITY } = chain
  const runwayMs = runwaySeconds * 1_000
  if (!chain.submitter || runwayMs > RUNWAY.lowMs)
    return fundsEnded(chain, open, `The keys on ${name} are no longer low on funds.`)
  const keys = keysOf(chain)
  const held = amount(bigSum(keys.map(({ balance = '0' }) => BigInt(balance))), chain.config.nativeToken)
  const outlook = runwayMs > 0 ? `lasts about ${timeLeft(runwayMs)}` : 'pays for nothing more'
  return {
    summary: `The keys on ${name} hold ${held}, which ${outlook}.`,
    remedy: `Fund ${accounts(chain, keys)} on ${name}.`,
    holdMs: ALERTS.FerryBalanceLow.holdMs + (runwayMs > RUNWAY.urgentMs ? RUNWAY.lowExtraHoldMs : 0),
    evidence: shortKeys(chain),
  }
}

const signerBlocked: Condition = (chain, open) => {
  const { name, submitter } = chain
  const blocked = submitter?.lanes.filter(({ problem }) => problem) ?? []
  const unfunded = submitter ? waitingAs(chain, 'signer-unfunded') : 0
  const [first] = blocked
  if (!first && unfunded === 0) return fundsEnded(chain, open, `The keys on ${name} can send again.`)
  const why = first?.problem ?? `it lacks the funds for ${counted(unfunded, 'message')}`
  return {
    summary: `Signer ${accounts(chain, first ? blocked : keysOf(chain))} cannot send on ${name}: ${why.replace(/\.$/, '')}.`,
    remedy: 'Fund it if it is short. Otherwise ferry status gives the cause.',
    evidence: shortKeys(chain),
  }
}

const destinationStalled: Condition = (chain) => {
  const { name, submitter } = chain
  const stall = submitter?.stall
  if (stall) return { summary: `Delivery to ${name} has stalled. ${stall.detail}`, remedy: stall.remedy }
  return submitter && endedIfAnswers(chain, `Delivery to ${name} is no longer stalled.`)
}

const chainUnreachable: Condition = (chain, open) => {
  const { name, view } = chain
  if (view.health === 'unreachable')
    return {
      summary: `Ferry cannot use ${name}: ${view.problem?.replace(/\.$/, '')}.`,
      remedy: `Run ferry doctor. Fix what it finds, or add an endpoint to the rpcUrls of ${name}.`,
    }
  // A new indexer counts as live until its first request fails.
  const hasAnswered = (view.headAt ?? 0) > (open?.seenAt ?? 0)
  return hasAnswered ? endedIfAnswers(chain, `Ferry can use ${name} again.`) : undefined
}

const chainFrozen: Condition = (chain, open) => {
  const { name, view } = chain
  const head = `${view.head}`
  if (view.health === 'frozen')
    return {
      summary: `The head of ${name} has stopped at block ${head}.`,
      remedy: "Compare it with a block explorer's. If the chain moves, replace your endpoints.",
      evidence: [head],
    }
  // A new indexer takes a chain that stands still for one that makes blocks on demand.
  return open?.evidence?.includes(head)
    ? undefined
    : endedIfAnswers(chain, `The head of ${name} moves again.`)
}

const budgetNearlySpent: Condition = (chain) => {
  const { name, spentToday, config } = chain
  const { perDay } = config.spendLimit
  const held = waitingAs(chain, 'over-budget')
  const isNear = perDay !== undefined && Number(spentToday) / Number(perDay) >= NEARLY_SPENT
  if (!isNear && held === 0) return endedIfAnswers(chain, `Spending on ${name} is no longer near its limit.`)
  const [spent, limit] = [spentToday, perDay ?? 0n].map((wei) => amount(wei, config.nativeToken))
  const sentences = [
    perDay !== undefined && `Today's spending on ${name} is ${spent} of ${limit}.`,
    held > 0 && `A spending limit holds ${counted(held, 'message')} to ${name}.`,
  ]
  return {
    summary: sentences.filter(Boolean).join(' '),
    remedy: `Raise the spendLimit of ${name}, or let messages wait. The day's count starts again at midnight UTC.`,
  }
}

const hasFlag = ({ validators }: SetReport): boolean => validators.some(({ state }) => state === 'reorg-flag')

function faultsIn(sets: readonly SetReport[]): string {
  const faulty = sets.flatMap(({ validators }) => validators).filter(isFaulty)
  return some(faulty.map(({ address, state }) => `${address} (${state})`))
}

const TELL_OPERATORS = "Tell those validators' operators. If all are unreachable, check Ferry's own network."

/** A reorg flag has an alert of its own, and hides whether its set would have a quorum. */
function quorumVerdict(
  { sets }: ChainFacts,
  isBad: (set: SetReport) => boolean,
  texts: { bad: string; ended: string },
): Verdict {
  const bad = sets?.filter((set) => !hasFlag(set) && isBad(set)) ?? []
  if (bad.length > 0) return { summary: `${texts.bad}: ${faultsIn(bad)}.`, remedy: TELL_OPERATORS }
  const isUnknown = (set: SetReport): boolean =>
    hasFlag(set) ||
    (set.quorum.state !== 'healthy' && set.validators.some(({ state }) => state === 'not-asked'))
  return sets && !sets.some(isUnknown) ? { ended: texts.ended } : undefined
}

/** A set that needs all its members never has one to spare, which is no news while they all work. */
const quorumAtRisk: Condition = (chain) =>
  quorumVerdict(
    chain,
    ({ quorum, validators }) => ['at-risk', 'failing'].includes(quorum.state) && validators.some(isFaulty),
    {
      bad: `A validator set of ${chain.name} has no validator to spare`,
      ended: `No quorum of ${chain.name} is at risk.`,
    },
  )

const validatorsStalled: Condition = (chain) =>
  quorumVerdict(chain, ({ quorum }) => quorum.state === 'failing', {
    bad: `Messages from ${chain.name} get no quorum`,
    ended: `The validators of ${chain.name} have a quorum again.`,
  })

const reorgFlag: Condition = ({ name, sets }, open) => {
  const members = sets?.flatMap(({ validators }) => validators) ?? []
  const flagged = members.filter(({ state }) => state === 'reorg-flag').map(({ address }) => address)
  if (flagged.length > 0)
    return {
      summary: `Validator ${some(flagged)} reports a reorg of ${name}, which holds the messages that need it.`,
      remedy: `Compare the MerkleTreeHook root of ${name} on independent RPCs, and ask the validator's operator to clear the flag.`,
      evidence: flagged,
    }
  const isUnread = ({ address, state }: (typeof members)[number]): boolean =>
    (open?.evidence?.includes(address) ?? false) &&
    ['unreachable', 'unannounced', 'not-asked'].includes(state)
  return sets && !members.some(isUnread) ? { ended: `No validator reports a reorg of ${name}.` } : undefined
}

const ofOwnRoutes = ({ counts }: ChainFacts, wanted: StateCount['state']): StateCount[] =>
  counts.filter(({ state, app }) => state === wanted && app !== 'Unknown')

const describe = (counts: readonly StateCount[], name: string): string =>
  `${counted(total(counts), 'message')} of ${some(counts.map(({ app }) => app))} to ${name} (${some(counts.map(({ reason = '' }) => reason))})`

const messagesWaiting: Condition = (chain) => {
  const { name, now, maxHoldMs } = chain
  const overdue = chain.oldest.filter(
    ({ reason, seenAt }) =>
      !INTENDED_WAITS.includes(reason) && now - seenAt > Math.min(LONG_WAIT_MS, maxHoldMs),
  )
  const waiting = ofOwnRoutes(chain, 'waiting').filter((own) =>
    overdue.some(({ reason }) => reason === own.reason),
  )
  if (waiting.length === 0) return endedIfAnswers(chain, `No message of your routes to ${name} is overdue.`)
  return {
    summary: `Waiting too long: ${describe(waiting, name)}.`,
    remedy: 'List them with ferry messages --state waiting. ferry explain says what would unblock one.',
  }
}

const messagesParked: Condition = (chain) => {
  const parked = ofOwnRoutes(chain, 'parked').filter(({ reason }) => reason !== 'operator')
  if (parked.length === 0) return { ended: `No message of your routes to ${chain.name} is out of retries.` }
  return {
    summary: `Out of retries: ${describe(parked, chain.name)}.`,
    remedy: 'List them with ferry messages --state parked. Fix what ferry explain says, and unpark them.',
  }
}

const CONDITIONS: Record<Exclude<AlertType, 'FerryRedisDown'>, Condition> = {
  FerryBalanceLow: balanceLow,
  FerrySignerBlocked: signerBlocked,
  FerryDestinationStalled: destinationStalled,
  FerryChainUnreachable: chainUnreachable,
  FerryChainFrozen: chainFrozen,
  FerryBudgetNearlySpent: budgetNearlySpent,
  FerryQuorumAtRisk: quorumAtRisk,
  FerryValidatorsStalled: validatorsStalled,
  FerryValidatorReorgFlag: reorgFlag,
  FerryAppMessagesWaiting: messagesWaiting,
  FerryAppMessagesParked: messagesParked,
}

function factsOf(chain: StoredChain, { snapshot, validatorSets, now, maxHoldMs }: Readings): ChainFacts {
  const { config, holders, submitter } = chain
  const isCurrent =
    holders.submitter !== undefined && submitter && now - submitter.updatedAt < STALE_STATUS_MS
  const isToIt = ({ destination }: { destination: number }): boolean => destination === config.domainId
  return {
    ...chain,
    name: config.name,
    view: healthOf(config.name, holders.indexer, snapshot.replicas),
    submitter: isCurrent ? submitter : undefined,
    counts: snapshot.counts.filter(isToIt),
    oldest: snapshot.oldest.filter(isToIt),
    sets: validatorSets.get(config.domainId),
    now,
    maxHoldMs,
  }
}

/** One verdict for each alert and chain, however many messages, keys or validators are behind it. */
export function judge(readings: Readings, incidents: readonly Incident[]): Judgement[] {
  const { chains, replicas } = readings.snapshot
  const ofRelayed = chains.flatMap((stored) => {
    const facts = factsOf(stored, readings)
    const open = incidents.filter(({ chain }) => chain === facts.name)
    return (Object.entries(CONDITIONS) as [AlertType, Condition][]).map(([type, condition]) => ({
      type,
      chain: facts.name,
      verdict: condition(
        facts,
        open.find((incident) => incident.type === type),
      ),
    }))
  })
  // During a rollout, another replica may relay a chain that this one does not.
  const relayed = new Set([
    ...chains.map(({ config }) => config.name),
    ...replicas.flatMap((one) => one.chains),
  ])
  const ofRemoved = incidents
    .filter(({ chain }) => chain !== null && !relayed.has(chain))
    .map(({ type, chain }) => ({ type, chain, verdict: { ended: `${chain} is no longer relayed.` } }))
  return [...ofRelayed, ...ofRemoved]
}

export function judgeRedis(isDown: boolean): Judgement {
  const verdict = isDown
    ? {
        summary: 'Ferry cannot use Redis, so it relays nothing.',
        remedy: "Check the server, its memory and its disk. Ferry's log has the error.",
      }
    : { ended: 'Ferry can use Redis again.' }
  return { type: 'FerryRedisDown', chain: null, verdict }
}
