// Asks the chains all that one direction of a warp route depends on.
import { encodeWarpBody, type Hex, word } from '@ferry/codec'
import type { RoutePath } from '../../../config/network/known-routes.ts'
import type { GasRule } from '../../../config/types.ts'
import { type Diagnosis, guarded, ok, warning } from '../../../core/diagnosis.ts'
import { checkIsm, type IsmCheck, madeUpMessage, type Pathway, type Sample } from '../diagnose-ism.ts'
import { policyFor } from '../gas-policy.ts'
import { nodesOf } from '../ism-builds.ts'
import {
  judgeEnrolment,
  judgeHooks,
  judgePaymasters,
  judgeRateLimit,
  judgeReserve,
  type Leg,
} from './judge-leg.ts'
import type { Hooks } from './router-reader.ts'

/** Above the threshold of any ISM that routes by amount. */
const LARGE_AMOUNT = 2n ** 160n
const WALLET: Hex = `0x${word(1)}`

const transferOf = ({ from, to }: RoutePath, amount: bigint): Sample => ({
  sender: from.router,
  recipient: to.router,
  body: encodeWarpBody({ recipient: WALLET, amount, extra: '0x' }),
})

const modulesOf = ({ tree }: IsmCheck): string => `${nodesOf(tree).map(({ address }) => address)}`

/** One check for each ISM tree that the leg's transfers may meet. */
export async function checkTransferIsms(pathway: Pathway, leg: RoutePath): Promise<IsmCheck[]> {
  const small = await checkIsm(pathway, transferOf(leg, 1n), 'transfers')
  if (!nodesOf(small.tree).some(({ kind }) => kind === 'routing')) return [small]
  const large = await checkIsm(pathway, transferOf(leg, LARGE_AMOUNT), 'large transfers')
  return modulesOf(large) === modulesOf(small) ? [small] : [small, large]
}

/** What one kind of message needs on its way: an ISM that can pass it, a leaf, and a payment that counts. */
function judgePassage(
  pathway: Pathway,
  gasRules: readonly GasRule[],
  { sample, subject, hooks, isms }: { sample: Sample; subject: string; hooks: Hooks; isms: IsmCheck[] },
): Diagnosis[] {
  const { origin, originContracts } = pathway
  const needsLeaf = isms.some((ism) => ism.needsLeaf)
  const policy = policyFor(madeUpMessage(pathway, sample), gasRules)
  return [
    ...isms.flatMap(({ diagnoses }) => diagnoses),
    ...judgeHooks(origin, hooks, needsLeaf, subject),
    judgePaymasters(origin, hooks, { policy, lacksPaymaster: originContracts.lacksPaymaster }, subject),
  ]
}

/** A transfer waits for its companion, which has an ISM and hooks of its own. */
async function diagnoseCompanion(
  pathway: Pathway,
  gasRules: readonly GasRule[],
  ends: Hooks['companions'][number],
): Promise<Diagnosis[]> {
  const { origin, destination, originContracts, destinationContracts } = pathway
  const subject = 'companion messages'
  const sample: Sample = { ...ends, body: `0x${'ff'.repeat(32)}${word(1)}` }
  const [isEnrolled, hooks, ism] = await Promise.all([
    destinationContracts.routers.enrolls(ends.recipient, origin.config.domainId, ends.sender),
    originContracts.routers.hooks(ends.sender, destination.config.domainId),
    checkIsm(pathway, sample, subject),
  ])
  const detail = `The timelock on ${destination.name} has not enrolled the hook on ${origin.name}, so no transfer is ever released.`
  const refusal: Diagnosis[] = isEnrolled
    ? []
    : [{ status: 'problem', check: 'routers', detail, fix: 'The timelock’s owner must enroll it.' }]
  return [...refusal, ...judgePassage(pathway, gasRules, { sample, subject, hooks, isms: [ism] })]
}

async function diagnoseRateLimits(
  { originContracts, destinationContracts }: Pathway,
  leg: Leg,
  hooks: Hooks,
  isms: readonly IsmCheck[],
): Promise<Diagnosis[]> {
  const modules = isms
    .flatMap(({ tree }) => nodesOf(tree))
    .filter(({ kind }) => /rate limit|timelock/.test(kind))
  const candidates = [
    ...hooks.rateLimits.map((address) => ['origin', originContracts, address] as const),
    ...[...new Set(modules.map(({ address }) => address))].map(
      (address) => ['destination', destinationContracts, address] as const,
    ),
  ]
  const found = await Promise.all(
    candidates.map(async ([side, { routers }, address]) => {
      const limit = await routers.rateLimit?.(address)
      return limit ? [judgeRateLimit(leg, side, limit)] : []
    }),
  )
  if (destinationContracts.routers.rateLimit) return found.flat()
  const detail = `Ferry cannot read a rate limit’s level on ${leg.destination.config.name}. One that passes nothing fails the ISM’s check.`
  return [...found.flat(), ok('rate-limit', detail)]
}

async function diagnoseWay(pathway: Pathway, leg: Leg, gasRules: readonly GasRule[]): Promise<Diagnosis[]> {
  const { from, to } = leg
  const [hooks, isms] = await Promise.all([
    pathway.originContracts.routers.hooks(from.router, to.domain),
    checkTransferIsms(pathway, leg),
  ])
  const rest = await Promise.all([
    ...hooks.companions.map((ends) => diagnoseCompanion(pathway, gasRules, ends)),
    diagnoseRateLimits(pathway, leg, hooks, isms),
  ])
  const hasTimelock = isms.some(({ tree }) => nodesOf(tree).some(({ kind }) => kind === 'timelock'))
  const detail =
    'Its ISM has a timelock, and Ferry finds no hook that starts it. Transfers may wait for good.'
  const idle = hasTimelock && hooks.companions.length === 0 ? [warning('hook', detail)] : []
  const sample = transferOf(leg, 1n)
  return [
    ...judgePassage(pathway, gasRules, { sample, subject: 'transfers', hooks, isms }),
    ...idle,
    ...rest.flat(),
  ]
}

async function diagnosePayout(
  { destinationContracts: { routers } }: Pathway,
  leg: Leg,
): Promise<Diagnosis[]> {
  const { router, standard } = leg.to
  const [reserve, others = []] = await Promise.all([
    routers.reserve(router, standard),
    routers.diagnose?.(router, standard),
  ])
  return [judgeReserve(leg, reserve), ...others]
}

/** Empty for routers of two routes that have nothing to do with each other. */
export async function diagnoseLeg(
  pathway: Pathway,
  path: RoutePath,
  gasRules: readonly GasRule[],
): Promise<Diagnosis[]> {
  const { origin, destination, originContracts, destinationContracts } = pathway
  const { route, from, to } = path
  const leg = { ...path, origin, destination }
  const [sends, takes] = await Promise.all([
    originContracts.routers.enrolls(from.router, to.domain, to.router),
    destinationContracts.routers.enrolls(to.router, from.domain, from.router),
  ])
  if (!route.legs.includes(to) && sends === false && takes === false) return []
  const enrolment = judgeEnrolment(leg, sends, takes)
  if (!sends || takes === undefined) return [enrolment]
  const rest = await Promise.all([
    guarded('ism', diagnoseWay(pathway, leg, gasRules)),
    guarded('collateral', diagnosePayout(pathway, leg)),
  ])
  // Transfers and their companions often need the same validators.
  return [...new Map([enrolment, ...rest.flat()].map((finding) => [finding.detail, finding])).values()]
}
